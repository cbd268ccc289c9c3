// A user's module. The step `archives` of CI compiles it in a project of its own, beside the packed
// package, with neither the browser's types nor Node's.

import { type ErrorCode, type Field, open } from "supercube";

// The other entries must be there too, with types that stand alone.
import "supercube/surface";
export { build } from "supercube/build";
export { upload, wgsl } from "supercube/gpu";
export { openPacked } from "supercube/packed";
export { openTable } from "supercube/table";

/** Importing an entry has added the method. */
export const triangles = async (field: Field): Promise<number> =>
  (await field.isosurface(60)).triangles.length / 3;

/** The values along x, through the middle of the sample scan. */
export async function row(bytes: Uint8Array): Promise<number[]> {
  const field = await open(bytes);
  return Array.from({ length: field.shape[0] }, (_, x) => field.eval(x, 54, 45));
}

/** Only the compiler looks at this. */
export function misuse(field: Field): void {
  // @ts-expect-error: the types are there, so a wrong use is noticed.
  field.eval("1");
  // @ts-expect-error: a field's facts are not to be changed.
  field.maxError = 0;
  // @ts-expect-error: what the package keeps to itself is not in its types.
  field["wasm"].toString();
}

/** No program can count on a closed set of codes. */
export const later: ErrorCode = "of-a-later-version";
