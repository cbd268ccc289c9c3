/** The file on show: how much of it is there, and the field that so much gives. */

import { SupercubeError } from "../reader/index.js";
import { prefixes, type Stream } from "./download.js";
import { ViewerField } from "./field.js";

const REPLAY_MS = 4000;

export interface Shown {
  name: string;
  about: string;
  field: ViewerField;
  /** All that has arrived. */
  bytes: Uint8Array;
  /** How many of them the field was opened from. */
  used: number;
  /** The file's length, as far as it is known. */
  size: number;
}

export class Source {
  shown?: Shown;
  #job = new AbortController();
  #isLoading = false;

  constructor(
    private readonly onChange: (shown: Shown, isNewFile: boolean) => void,
    private readonly onMessage: (text: string) => void,
  ) {}

  /** Shows a file as it arrives. Until it holds a field, the one before stays. */
  async load(
    name: string,
    about: string,
    start: (signal: AbortSignal) => Promise<Stream>,
  ): Promise<void> {
    const signal = this.#restart();
    this.#isLoading = true;
    this.onMessage("");
    try {
      const stream = await start(signal);
      let field: ViewerField | undefined;
      for await (const bytes of prefixes(stream)) {
        const isNewFile = !field;
        field = await openIfEnough(bytes);
        if (signal.aborted) return field?.close();
        if (!field) continue;
        const size = Math.max(stream.size, bytes.length);
        this.#show({ name, about, field, bytes, used: bytes.length, size }, isNewFile);
      }
      if (!field)
        throw new Error("the file is cut short before its coarsest field; fetch it again");
      if (!field.complete) throw new Error("the file is cut short, so this is a coarser field");
    } catch (error) {
      if (!signal.aborted)
        this.onMessage(`${name}: ${error instanceof Error ? error.message : error}`);
    } finally {
      if (!signal.aborted) this.#isLoading = false;
    }
  }

  /** Shows what a share of the file's bytes gives, or the least that gives anything. */
  async showShare(share: number): Promise<void> {
    if (!this.#isLoading) await this.#showShare(share, this.#restart());
  }

  /** Shows the file again as if it came over a slow line. */
  async replay(): Promise<void> {
    if (this.#isLoading) return;
    const [signal, start] = [this.#restart(), performance.now()];
    for (let time = 0; time < 1 && !signal.aborted;) {
      time = Math.min((performance.now() - start) / REPLAY_MS, 1);
      // Each level has several times the bytes of the one before, so the line speeds up.
      await this.#showShare(time ** 3, signal);
      await new Promise((resolve) => setTimeout(resolve, 40));
    }
  }

  async #showShare(share: number, signal: AbortSignal): Promise<void> {
    const { shown } = this;
    if (!shown) return;
    const { length } = shown.bytes;
    for (
      let used = Math.ceil(share * length);
      ;
      used = Math.min(Math.ceil(1.1 * used) + 16, length)
    ) {
      const field = await openIfEnough(shown.bytes.subarray(0, used));
      if (signal.aborted) return field?.close();
      if (field) return this.#show({ ...shown, field, used }, false);
    }
  }

  #restart(): AbortSignal {
    this.#job.abort();
    this.#job = new AbortController();
    return this.#job.signal;
  }

  #show(shown: Shown, isNewFile: boolean): void {
    this.shown?.field.close();
    this.shown = shown;
    this.onChange(shown, isNewFile);
  }
}

async function openIfEnough(bytes: Uint8Array): Promise<ViewerField | undefined> {
  try {
    return await ViewerField.open(bytes);
  } catch (error) {
    if (error instanceof SupercubeError && error.code === "truncated") return undefined;
    throw error;
  }
}
