/**
 * Isosurfaces as triangles. Importing this entry gives every field the method `isosurface`.
 *
 * @example
 * import "supercube/surface";
 *
 * const { positions, normals, triangles } = await field.isosurface(60);
 */

import { Field } from "../field.js";
import { checkNames } from "../options/index.js";
import { instantiate } from "../wasm.js";

/** What {@link isosurface} takes beside the value. */
export interface SurfaceOptions {
  /** The side of the value that is solid: `"below"` for a signed distance. The default is `"above"`. */
  inside?: "above" | "below" | undefined;
  /** Caps the solid where it meets the boundary of the volume. */
  close?: boolean | undefined;
  /** Counts positions from the field's `origin`, which keeps their digits on a map. */
  relative?: boolean | undefined;
  /** The package's `supercube-surface.wasm`, if a bundler has moved it: its address, bytes or module. */
  wasm?: string | object | undefined;
}

/** A surface with no cracks, in arrays that a renderer takes as they are. Later versions may add members. */
export interface Mesh {
  /** The x, y and z of each vertex, in the world. */
  readonly positions: Float32Array;
  /** Each vertex's unit normal, which points out of the solid. */
  readonly normals: Float32Array;
  /** Three numbers of vertices for each triangle, anticlockwise as seen from outside. */
  readonly triangles: Uint32Array;
}

/** The surface on which a 3D field takes a value. It has no triangles if the field never does. */
export async function isosurface(
  field: Field,
  value: number,
  options: SurfaceOptions = {},
): Promise<Mesh> {
  checkNames(options, ["inside", "close", "relative", "wasm"]);
  const { inside = "above", close = false, relative = false } = options;
  if (!(field instanceof Field && field.shape.length === 3)) {
    throw new TypeError("an isosurface takes a 3D field from open or openPrefix");
  } else if (!Number.isFinite(value) || !["above", "below"].includes(inside)) {
    throw new RangeError('an isosurface takes a finite value, and inside is "above" or "below"');
  }
  const wasm = await instantiate(
    options.wasm ?? new URL("../supercube-surface.wasm", import.meta.url),
  );
  const copy = new Field(wasm, field.file, "prefix");
  copy.ask("supercube_surface", value, wasm.scratch, +(inside === "below"), +close);
  copy.close();
  const [at, vertexCount, triangleCount] = new Uint32Array(wasm.buffer, wasm.scratch, 3);
  const vertices = new Float32Array(wasm.buffer, at, 6 * vertexCount);
  const part = (first: number, origin: readonly number[]): Float32Array =>
    new Float32Array(3 * vertexCount).map(
      (_, index) => vertices[2 * index - (index % 3) + first] + origin[index % 3],
    );
  return {
    positions: part(0, relative ? [0, 0, 0] : field.origin),
    normals: part(3, [0, 0, 0]),
    triangles: new Uint32Array(wasm.buffer, at + vertices.byteLength, 3 * triangleCount).slice(),
  };
}

declare module "../field.js" {
  interface Field {
    /** See {@link isosurface}. */
    isosurface(value: number, options?: SurfaceOptions): Promise<Mesh>;
  }
}

Field.prototype.isosurface = function (value, options) {
  return isosurface(this, value, options);
};
