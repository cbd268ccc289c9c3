/**
 * Lets the module, which cannot wait, read bytes that take time to arrive. A call that asks for
 * absent bytes fails and leaves the reader as it was. They are fetched, and the call runs again.
 */

import { SupercubeError } from "../error.js";
import { asUint8Array, type Wasm } from "../wasm.js";
import type { ReadRange } from "./source.js";

/** `SUPERCUBE_ERROR_READ` */
const WAITING = 16;
/** The first request takes this many bytes, which hold all that opening reads of most files. */
const START_LEN = 4096;
/** Ranges this short are kept, as an index's pages and a field's start are. The module keeps blocks. */
const SHORT_LEN = 1024;
const MOST_KEPT = 4096;

interface Range {
  at: number;
  /** What was asked for. The bytes are fewer where the file ends. */
  length: number;
  bytes: Uint8Array;
}

/** What the call that is running may read. */
let current: ((at: number, out: number, length: number) => number) | undefined;

export const imports = {
  supercube: {
    read_range: (at: number, out: number, length: number): number =>
      current?.(at, out >>> 0, length) ?? -1,
  },
};

export class Ranges {
  readonly #kept = new Map<number, Range>();
  readonly #arriving = new Map<string, Promise<Range>>();

  constructor(
    private readonly wasm: Wasm,
    private readonly read: ReadRange,
  ) {}

  /** Runs a call of the module until it has its bytes, and then at once takes its result. */
  async run<T>(call: () => number, take: () => T): Promise<T> {
    for (const own: Range[] = []; ;) {
      const wanted = this.attempt(call, own);
      if (!wanted) return take();
      own.push(await this.#fetch(...wanted));
    }
  }

  /** Runs a call once, and gives the position and the length of the bytes that it lacked. */
  attempt(call: () => number, own: Range[] = []): [number, number] | undefined {
    let wanted: [number, number] | undefined;
    current = (at, out, length) => {
      const covers = (range?: Range): boolean =>
        range !== undefined && range.at <= at && at + length <= range.at + range.length;
      const range = [...own, this.#kept.get(at), this.#kept.get(0)].find(covers);
      if (!range) {
        wanted = [at, at === 0 ? Math.max(START_LEN, length) : length];
        return -1;
      }
      const bytes = range.bytes.subarray(at - range.at, at - range.at + length);
      new Uint8Array(this.wasm.buffer).set(bytes, out);
      return bytes.length;
    };
    const status = call();
    current = undefined;
    if (status === WAITING) return wanted;
    // The bytes may have been spoiled on their way, so the next query asks for them again.
    if (status !== 0) this.#kept.clear();
    this.wasm.check(status);
    return undefined;
  }

  #fetch(at: number, length: number): Promise<Range> {
    const key = `${at} ${length}`;
    const arriving =
      this.#arriving.get(key) ??
      this.#request(at, length).finally(() => this.#arriving.delete(key));
    this.#arriving.set(key, arriving);
    return arriving;
  }

  async #request(at: number, length: number): Promise<Range> {
    let bytes: Uint8Array;
    try {
      bytes = asUint8Array(await this.read(at, length));
    } catch (cause) {
      if (cause instanceof SupercubeError) throw cause;
      const reason = cause instanceof Error ? cause.message : cause;
      const error = new SupercubeError("read", `the file could not be read: ${reason}`);
      throw Object.assign(error, { cause });
    }
    if (at === 0 || length <= SHORT_LEN) {
      if (this.#kept.size >= MOST_KEPT) this.#kept.clear();
      this.#kept.set(at, { at, length, bytes });
    }
    return { at, length, bytes };
  }
}
