/** Reads `.scube` files: continuous scalar fields with a guaranteed error. */

import { Field } from "./field.js";
import { asUint8Array, load } from "./wasm.js";

export { type ErrorCode, SupercubeError } from "./error.js";
export type { Field, Hit, RayOptions, Slice, SliceOptions } from "./field.js";

/** What {@link open} and {@link openPrefix} take beside the bytes. */
export interface OpenOptions {
  /** Makes {@link Field.castRay} work. {@link Field.evalMany} is then slower. */
  rays?: boolean | undefined;
  /**
   * The module to run, if a bundler has moved it from beside this script: its address as a string
   * or `URL`, its bytes, or a `WebAssembly.Module`. It is this package's `supercube-3d.wasm`, or
   * `supercube-3d-rays.wasm` for rays, with the field's number of axes in place of the 3.
   */
  wasm?: string | object | undefined;
}

/** Where a file tells its number of axes. */
const AXES_AT = 10;

/** Each number of axes has its own module, so that a page fetches only the code that it runs. */
function moduleFor(file: Uint8Array, { rays }: OpenOptions): URL {
  // Bundlers find only addresses that are written out. Any module can tell why bytes are no field.
  const modules = [
    new URL("./supercube-1d.wasm", import.meta.url),
    new URL("./supercube-1d-rays.wasm", import.meta.url),
    new URL("./supercube-2d.wasm", import.meta.url),
    new URL("./supercube-2d-rays.wasm", import.meta.url),
    new URL("./supercube-3d.wasm", import.meta.url),
    new URL("./supercube-3d-rays.wasm", import.meta.url),
  ];
  return modules[2 * file[AXES_AT] - (rays ? 1 : 2)] ?? modules[0];
}

/**
 * Checks a whole file and opens a copy of it. Bad bytes throw a {@link SupercubeError}.
 *
 * @example
 * const field = await open(await (await fetch("brain.scube")).arrayBuffer());
 * console.log(field.shape, field.eval(30.5, 54.25, 45));
 */
export async function open(
  bytes: ArrayBufferLike | ArrayBufferView,
  options: OpenOptions = {},
): Promise<Field> {
  const file = asUint8Array(bytes);
  return new Field(await load(options.wasm ?? moduleFor(file, options)), file, "whole");
}

/**
 * Opens the first bytes of a file as the finest field that they hold whole. Too few bytes for any
 * field throw a {@link SupercubeError} with the code `"truncated"`.
 *
 * @example
 * const coarse = await openPrefix(bytes.subarray(0, 20_000));
 * console.log(coarse.complete, coarse.level, coarse.maxError);
 */
export async function openPrefix(
  bytes: ArrayBufferLike | ArrayBufferView,
  options: OpenOptions = {},
): Promise<Field> {
  const file = asUint8Array(bytes);
  return new Field(await load(options.wasm ?? moduleFor(file, options)), file, "prefix");
}
