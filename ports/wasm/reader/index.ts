/** Reads `.scube` files: continuous scalar fields with a guaranteed error. */

import { asUint8Array, Field } from "./field.js";
import { type Bytes, load, type WasmSource } from "./wasm.js";

export type { Field, Hit, Slice, SliceOptions } from "./field.js";
export { type Bytes, type ErrorCode, SupercubeError, type WasmSource } from "./wasm.js";

export interface OpenOptions {
  /** The module for the field's axes, such as `supercube-3d.wasm`, if it is not beside this file. */
  wasm?: WasmSource;
  /** Loads the module that has `castRay`, and evaluates batches point by point. */
  rays?: boolean;
}

/** Where a file tells its number of axes. */
const AXES_AT = 10;

/** Each number of axes has its own module, so that a page fetches only the code that it runs. */
function moduleFor(bytes: Bytes, { rays }: OpenOptions): URL {
  // Bundlers find only addresses that are written out. Any module can tell why bytes are no field.
  const modules = [
    new URL("./supercube-1d.wasm", import.meta.url),
    new URL("./supercube-1d-rays.wasm", import.meta.url),
    new URL("./supercube-2d.wasm", import.meta.url),
    new URL("./supercube-2d-rays.wasm", import.meta.url),
    new URL("./supercube-3d.wasm", import.meta.url),
    new URL("./supercube-3d-rays.wasm", import.meta.url),
  ];
  return modules[2 * asUint8Array(bytes)[AXES_AT] - (rays ? 1 : 2)] ?? modules[0];
}

/** Checks a whole file and opens a copy of it. Bad bytes throw a {@link SupercubeError}. */
export async function open(bytes: Bytes, options: OpenOptions = {}): Promise<Field> {
  return new Field(await load(options.wasm ?? moduleFor(bytes, options)), bytes, "whole");
}

/**
 * Opens the first bytes of a file as the finest field that they hold whole. Too few bytes for any
 * field throw a {@link SupercubeError} with the code `"truncated"`.
 */
export async function openPrefix(bytes: Bytes, options: OpenOptions = {}): Promise<Field> {
  return new Field(await load(options.wasm ?? moduleFor(bytes, options)), bytes, "prefix");
}
