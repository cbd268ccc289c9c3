/** The viewer's own build of the module, which the page has inside. */

import { copyInto, outcomeAt } from "../reader/jobs/index.js";
import { imports } from "../reader/packed/ranges.js";
import { asUint8Array, Wasm } from "../reader/wasm.js";
import { element, setText } from "./dom.js";

/** A multiple of four, so that each piece of Base64 stands alone. */
const PIECE = 1 << 20;

/** The bytes that an element has as Base64. */
export function blobIn(id: string): Blob {
  const [text, pieces] = [element(id, HTMLScriptElement).text, []] as [string, BlobPart[]];
  for (let at = 0; at < text.length; at += PIECE) {
    const letters = atob(text.slice(at, at + PIECE));
    const bytes = new Uint8Array(letters.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
    pieces.push(bytes);
  }
  return new Blob(pieces);
}

async function compile(): Promise<WebAssembly.Module> {
  const unzipped = blobIn("module").stream().pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compile(await new Response(unzipped).arrayBuffer());
}

const module = await compile().catch((error) => {
  setText("message", `This browser cannot run the viewer's WebAssembly; try a newer one. ${error}`);
  throw error;
});
const instantiate = async (): Promise<Wasm> =>
  new Wasm(await WebAssembly.instantiate(module, imports));

export const wasm = await instantiate();
export const { functions, scratch } = wasm;
/** Where a call's arguments go in the scratch, after its results. */
export const ARGUMENTS = scratch + 64;

/** Runs a job with the address and the length of a copy. */
export function lend<T>(data: ArrayBufferView, job: (at: number, len: number) => T): T {
  const at = copyInto(wasm, asUint8Array(data));
  try {
    return job(at, data.byteLength);
  } finally {
    functions.supercube_free(at, data.byteLength);
  }
}

/** The bytes that a call writes to the address that it is given. */
export function filled(len: number, call: (at: number) => number): ArrayBuffer {
  const at = wasm.allocate(len);
  try {
    wasm.check(call(at));
    return new Uint8Array(wasm.buffer, at, len).slice().buffer;
  } finally {
    functions.supercube_free(at, len);
  }
}

/** The bytes that one of the module's functions makes. */
export function made(name: string, ...args: number[]): Uint8Array<ArrayBuffer> {
  wasm.check(functions[`supercube_view_${name}`](scratch, ...args));
  const [at, len] = new Uint32Array(wasm.buffer, scratch, 2);
  const bytes = new Uint8Array(wasm.buffer, at, len).slice();
  functions.supercube_view_drop(at, len);
  return bytes;
}

/** Puts numbers at {@link ARGUMENTS}, and gives that address. */
export function floats(numbers: number[]): number {
  wasm.floats.set(numbers, (ARGUMENTS - scratch) / 4);
  return ARGUMENTS;
}

/** WGSL with `field_eval` for an octree's bytes. The generator frees nothing, so it gets its own instance. */
export async function shaderOf(bytes: Uint8Array): Promise<string> {
  const [own, name] = [await instantiate(), new TextEncoder().encode("field")];
  const [file, nameAt] = [copyInto(own, bytes), copyInto(own, name)];
  own.check(
    own.functions.supercube_wgsl(file, bytes.length, nameAt, name.length, 0, 0, 0, own.scratch),
  );
  return new TextDecoder().decode(outcomeAt(own, own.scratch, (words) => new Error(words)));
}
