/** The file on show: which of its fields, how much of that is there, and what so much gives. */

import { SupercubeError } from "../reader/error.js";
import { Blocks, type Listener } from "./blocks.js";
import { type Bytes, Hierarchy, prefixes } from "./download.js";
import { type Field, NOTHING, Octree, unpack } from "./field.js";
import { type Choice, describe, type Head } from "./head.js";
import { AXES } from "./vector.js";

const REPLAY_MS = 4000;
/** An octree begins with its header and its description, which take far less. */
const LONGEST_HEAD = 2 ** 20;
/** A packed field up to both sizes is fetched whole and unpacked, which gives it cells and surfaces. */
const MOST_UNPACKED = { samples: 2 ** 25, bytes: 2 ** 24 };

/** A file that is being shown. */
interface Opening {
  name: string;
  about: string;
  bytes: Bytes;
  /** Of a table or a packed file. Any other's comes with each prefix. */
  head?: Head;
}

export interface Shown {
  file: Opening;
  head: Head;
  choice: Choice;
  field: Field;
  /** All that has arrived of a field whose prefixes are fields. */
  arrived?: Uint8Array;
  /** How many bytes the field has been made from. */
  used: number;
  /** The field's length in the file, as far as it is known. */
  size: number;
  isWhole: boolean;
}

export class Source {
  shown?: Shown;
  isLoading = false;
  #file = new AbortController();
  #job = new AbortController();

  constructor(
    private readonly onChange: () => void,
    private readonly onMessage: (text: string) => void,
  ) {}

  /** Shows a file as it arrives. Until it holds a field, the one before stays. */
  async load(
    name: string,
    about: string,
    start: (signal: AbortSignal) => Promise<Bytes>,
    choice: Choice = [0, 0],
  ): Promise<void> {
    const own = new AbortController();
    await this.#run(name, async (signal) => {
      // The requests end with this job, unless the file has come on show by then.
      signal.onabort = () => this.#file !== own && own.abort();
      const bytes = await start(own.signal);
      const file: Opening = { name, about, bytes };
      if (bytes.hierarchy >= Hierarchy.Packed) file.head = await headOf(bytes);
      await this.#open(file, choice, signal, () => {
        if (this.#file !== own) this.#file.abort();
        this.#file = own;
      });
    });
  }

  /** Shows another channel or frame. */
  async choose(choice: Choice): Promise<void> {
    const file = this.shown?.file;
    if (file) await this.#run(file.name, (signal) => this.#open(file, choice, signal));
  }

  /** Shows what a share of the field's bytes gives, or the least that gives anything. */
  showShare(share: number): void {
    if (this.isLoading) return;
    this.#restart();
    this.#showShare(share);
  }

  /** Shows the field again as if it came over a slow line. */
  async replay(): Promise<void> {
    if (this.isLoading) return;
    const [signal, start] = [this.#restart(), performance.now()];
    for (let time = 0; time < 1 && !signal.aborted;) {
      time = Math.min((performance.now() - start) / REPLAY_MS, 1);
      // Each level has several times the bytes of the one before, so the line speeds up.
      this.#showShare(time ** 3);
      await new Promise((resolve) => setTimeout(resolve, 40));
    }
  }

  async #run(name: string, job: (signal: AbortSignal) => Promise<void>): Promise<void> {
    const signal = this.#restart();
    this.isLoading = true;
    this.onMessage("");
    try {
      await job(signal);
    } catch (error) {
      if (!signal.aborted) this.#report(name, error);
    } finally {
      if (!signal.aborted) this.isLoading = false;
    }
  }

  #report(name: string, error: unknown): void {
    this.onMessage(`${name}: ${error instanceof Error ? error.message : error}`);
  }

  async #open(
    file: Opening,
    choice: Choice,
    signal: AbortSignal,
    onShow?: () => void,
  ): Promise<void> {
    const show = (shown: Shown): void => {
      if (signal.aborted) shown.field.close();
      signal.throwIfAborted();
      onShow?.();
      this.#show(shown);
    };
    const head = file.head && describe(file.head.bytes, choice);
    const size = head ? head.field[1] - head.field[0] : 0;
    if (head && (size === 0 || head.isPacked)) {
      const shown = { file, head, choice, field: NOTHING, used: 0, size, isWhole: true };
      return size === 0 ? show(shown) : this.#openPacked(shown, show);
    }
    const stream = await file.bytes.stream(signal, head?.field);
    let last: Shown | undefined;
    for await (const arrived of prefixes(stream)) {
      signal.throwIfAborted();
      const known = Math.max(size, stream.size, arrived.length);
      last = ofPrefix({ file, choice, arrived, size: known }, arrived.length);
      if (last) show(last);
    }
    if (!last) throw new Error("the file is cut short before its coarsest field; fetch it again");
    if (!last.isWhole) throw new Error("the file is cut short, so this is a coarser field");
  }

  async #openPacked(shown: Shown, show: (shown: Shown) => void): Promise<void> {
    const { file, head, size } = shown;
    const read = async (at: number, length: number): Promise<Uint8Array> => {
      const bytes = await file.bytes.read(head.field[0] + at, Math.min(length, size - at));
      shown.used = Math.min(shown.used + bytes.length, size);
      return bytes;
    };
    const listener: Listener = {
      onChange: this.onChange,
      onError: (error) => this.#report(file.name, error),
    };
    const last = AXES.map((axis) => (head.axes[axis]?.size ?? 1) - 1);
    const samples = head.axes.reduce((all, axis) => all * axis.size, 1);
    const isSmall = samples <= MOST_UNPACKED.samples && size <= MOST_UNPACKED.bytes;
    shown.field = await Blocks.open(read, last, listener, !isSmall);
    show(shown);
    if (!isSmall) return;
    const [octree] = unpack(await read(0, size));
    show({ ...shown, field: new Octree(octree) });
  }

  #showShare(share: number): void {
    const { shown } = this;
    if (!shown?.arrived) return;
    const { length } = shown.arrived;
    for (let used = Math.ceil(share * length); ; used = Math.ceil(1.1 * used) + 16) {
      const prefix = ofPrefix({ ...shown, arrived: shown.arrived }, Math.min(used, length));
      if (prefix) return this.#show(prefix);
    }
  }

  #restart(): AbortSignal {
    this.#job.abort();
    this.#job = new AbortController();
    return this.#job.signal;
  }

  #show(shown: Shown): void {
    this.shown?.field.close();
    this.shown = shown;
    this.onChange();
  }
}

function unlessTruncated<T>(job: () => T): T | undefined {
  try {
    return job();
  } catch (error) {
    if (error instanceof SupercubeError && error.code === "truncated") return undefined;
    throw error;
  }
}

/** Reads ever more of a file, until that is its whole head. */
async function headOf(bytes: Bytes): Promise<Head> {
  for (let length = 4096; ; length *= 4) {
    const start = await bytes.read(0, length);
    const head = unlessTruncated(() => describe(start, [0, 0]));
    if (head) return head;
    if (start.length < length) throw new Error("the file is cut short in its head; fetch it again");
  }
}

/** What the first bytes of an octree or a root-of-two file show, if they are enough. */
function ofPrefix(
  {
    file,
    choice,
    arrived,
    size,
  }: Pick<Shown, "file" | "choice" | "size"> & { arrived: Uint8Array },
  used: number,
): Shown | undefined {
  return unlessTruncated(() => {
    const prefix = arrived.subarray(0, used);
    const isSteps = file.bytes.hierarchy === Hierarchy.RootOfTwo;
    const [octree, hasAllSteps] = isSteps ? unpack(prefix) : [prefix, true];
    const head =
      file.head ??
      describe(octree.subarray(0, LONGEST_HEAD), [0, 0], isSteps ? arrived : undefined);
    const field = new Octree(octree);
    const isWhole = hasAllSteps && field.opened.isComplete;
    return { file, head, choice, field, arrived, used, size, isWhole };
  });
}
