/** A field in the viewer's own build of the module, which has more exports than the package's. */

import { Field } from "../reader/field.js";
import { load, Wasm } from "../reader/wasm.js";

const WORDS_A_CELL = 7;

export interface Cell {
  min: Uint32Array;
  max: Uint32Array;
  level: number;
}

export class ViewerField extends Field {
  static async open(bytes: Uint8Array): Promise<ViewerField> {
    return new ViewerField(await load(new URL("viewer.wasm", import.meta.url)), bytes, "prefix");
  }

  /** Lends `take` the surface at a value: positions with normals, and the triangles' corners. */
  surface(value: number, take: (vertices: Float32Array, corners: Uint32Array) => void): void {
    const { wasm, handle } = this;
    wasm.check(wasm.functions.supercube_surface(handle, value, wasm.scratch));
    const [at, vertexCount, triangleCount] = new Uint32Array(wasm.buffer, wasm.scratch, 3);
    const vertices = new Float32Array(wasm.buffer, at, 6 * vertexCount);
    const corners = new Uint32Array(wasm.buffer, at + vertices.byteLength, 3 * triangleCount);
    try {
      take(vertices, corners);
    } finally {
      wasm.functions.supercube_free(at, vertices.byteLength + corners.byteLength);
    }
  }

  /** The leaf cells that meet a box of three axes, unless they are more than `most`. */
  cells(min: number[], max: number[], most: number): Cell[] | undefined {
    const { wasm, handle } = this;
    const len = 4 * WORDS_A_CELL * (most + 1);
    const at = wasm.allocate(len);
    try {
      wasm.floats.set([...min, ...max]);
      const count = new Uint32Array(wasm.buffer, wasm.scratch + Wasm.SCRATCH_LEN - 4, 1);
      count[0] = most + 1;
      wasm.check(wasm.functions.supercube_cells(handle, wasm.scratch, at, count.byteOffset));
      if (count[0] > most) return undefined;
      const words = new Uint32Array(wasm.buffer, at, WORDS_A_CELL * count[0]).slice();
      return Array.from({ length: count[0] }, (_, index) => {
        const cell = words.subarray(WORDS_A_CELL * index);
        return { min: cell.subarray(0, 3), max: cell.subarray(3, 6), level: cell[6] };
      });
    } finally {
      wasm.functions.supercube_free(at, len);
    }
  }
}
