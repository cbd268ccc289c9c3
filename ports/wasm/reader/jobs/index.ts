/** Jobs that each run in an instance of their own, so that its memory goes away with them. */

import type { Wasm } from "../wasm.js";

/** Copies bytes into the module, and gives their address. The caller frees them, or drops the instance. */
export function copyInto(wasm: Wasm, bytes: Uint8Array): number {
  const at = wasm.allocate(bytes.length);
  new Uint8Array(wasm.buffer).set(bytes, at);
  return at;
}

/** The bytes of the outcome at an address. A refusal is thrown as what `refusal` makes of its words. */
export function outcomeAt(wasm: Wasm, at: number, refusal: (words: string) => Error): Uint8Array {
  const [start, len, isRefusal] = new Uint32Array(wasm.buffer, at, 3);
  const bytes = new Uint8Array(wasm.buffer, start, len);
  if (isRefusal) throw refusal(new TextDecoder().decode(bytes));
  return bytes.slice();
}
