/** The WebAssembly module: loading it, its memory and its errors. */

import { SupercubeError } from "./error.js";

/** The statuses of `supercube.h`, from 1. */
const CODES = [
  "pointer",
  "not-open",
  "not-scube",
  "newer-version",
  "dimensions",
  "truncated",
  "damaged",
  "invalid",
  "placement",
  "unsupported",
];

/** The one other status that reaches a caller. */
const NOT_PACKED = 18;

/** The module's address, its bytes, or the module compiled. */
type Source = URL | string | BufferSource | WebAssembly.Module;

/** The functions of `supercube.h` and a few more, by their names. */
type Functions = Record<`supercube_${string}`, (...args: number[]) => number>;

export class Wasm {
  /** The length of {@link Wasm.scratch} in bytes. */
  static readonly SCRATCH_LEN = 1 << 18;

  readonly functions: Functions;
  /** Room for the arguments and results of one call. */
  readonly scratch: number;
  readonly #memory: WebAssembly.Memory;
  #floats = new Float32Array();

  constructor({ exports }: WebAssembly.Instance) {
    this.functions = exports as Functions;
    this.#memory = exports.memory as WebAssembly.Memory;
    this.scratch = this.allocate(Wasm.SCRATCH_LEN);
  }

  /** The memory, which is another object after each growth. */
  get buffer(): ArrayBufferLike {
    return this.#memory.buffer;
  }

  /** The scratch as floats. */
  get floats(): Float32Array {
    if (this.#floats.length === 0) {
      this.#floats = new Float32Array(this.#memory.buffer, this.scratch, Wasm.SCRATCH_LEN / 4);
    }
    return this.#floats;
  }

  allocate(len: number): number {
    const at = len < 2 ** 31 ? this.functions.supercube_allocate(len) >>> 0 : 0;
    if (at === 0) {
      const limits = "the limits are 2 GiB a file and 4 GiB for all open fields";
      throw new SupercubeError("memory", `no memory for ${len} bytes; ${limits}`);
    }
    return at;
  }

  /** Throws unless a function succeeded. */
  check(status: number): void {
    if (status === 0) return;
    const text = new Uint8Array(this.buffer, this.functions.supercube_message(status));
    const message = String.fromCharCode(...text.subarray(0, text.indexOf(0)));
    throw new SupercubeError(
      CODES[status - 1] ?? (status === NOT_PACKED ? "not-packed" : "invalid"),
      message,
    );
  }
}

const loaded = new Map<Source, Promise<Wasm>>();

/** The one instance of a module, which all fields share. */
export function load(source: Source, imports?: WebAssembly.Imports): Promise<Wasm> {
  const key = keyOf(source);
  let wasm = loaded.get(key);
  if (!wasm) {
    wasm = instantiate(key, imports);
    loaded.set(key, wasm);
    wasm.catch(() => loaded.delete(key));
  }
  return wasm;
}

const keyOf = (source: Source): Source => (source instanceof URL ? source.href : source);

/** A new instance of a module. */
export async function instantiate(source: Source, imports?: WebAssembly.Imports): Promise<Wasm> {
  const key = keyOf(source);
  const code = typeof key === "string" ? await read(key) : (key as BufferSource);
  const module = code instanceof WebAssembly.Module ? code : await WebAssembly.compile(code);
  return new Wasm(await WebAssembly.instantiate(module, imports));
}

async function read(address: string): Promise<BufferSource> {
  if (address.startsWith("file:")) {
    // Only Node comes here. The variable keeps bundlers from looking for its module.
    const name = "node:fs/promises";
    const files = await import(/* webpackIgnore: true */ /* @vite-ignore */ name);
    return files.readFile(new URL(address));
  }
  const response = await fetch(address);
  if (!response.ok) throw new Error(`cannot load ${address}: HTTP status ${response.status}`);
  return response.arrayBuffer();
}

export function asUint8Array(bytes: ArrayBufferLike | ArrayBufferView): Uint8Array {
  if (ArrayBuffer.isView(bytes)) {
    return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }
  if (typeof bytes?.byteLength !== "number") {
    throw new TypeError("a field opens from a file's bytes: an ArrayBuffer or a Uint8Array");
  }
  return new Uint8Array(bytes);
}
