/** A field in the viewer's own build of the module, which has more exports than the package's. */

import { Field } from "../reader/field.js";
import { load, Wasm } from "../reader/wasm.js";

const WORDS_A_CELL = 7;
/** For a query of the field, the same query under a tolerance or a lens. */
const PROJECTED: Record<string, `supercube_${string}`> = {
  supercube_cells: "supercube_detail_cells",
  supercube_eval_many: "supercube_detail_eval_many",
  supercube_eval_with_gradient: "supercube_detail_gradient",
  supercube_surface: "supercube_detail_surface",
};

export interface Cell {
  min: Uint32Array;
  max: Uint32Array;
  level: number;
}

/** How much detail to leave out, and a ball that keeps it all. Zeros leave the field as it is. */
export interface Detail {
  tolerance: number;
  centre: number[];
  radius: number;
}

export class ViewerField extends Field {
  /** What the module has prepared for any detail, or 0 until some is asked for. */
  #prepared = 0;
  #isProjected = false;

  static async open(bytes: Uint8Array): Promise<ViewerField> {
    return new ViewerField(await load(new URL("viewer.wasm", import.meta.url)), bytes, "prefix");
  }

  /** Sets the detail of values, gradients, cells and surfaces. Rays still meet the full field. */
  setDetail({ tolerance, centre, radius }: Detail): void {
    const { wasm } = this;
    this.#isProjected = false;
    if (tolerance === 0 && radius === 0) return;
    this.#prepared ||= wasm.functions.supercube_detail_open(this.handle);
    if (!this.#prepared) throw new Error("this field is too large for a tolerance or a lens");
    wasm.floats.set([tolerance, ...centre, radius]);
    wasm.check(wasm.functions.supercube_detail_set(this.#prepared, wasm.scratch));
    this.#isProjected = true;
  }

  override eval(...point: number[]): number {
    return this.evalMany(Float32Array.from(point))[0];
  }

  override close(): void {
    // The base's constructor closes a bad file before this class has its members.
    if (#prepared in this) {
      this.wasm.functions.supercube_detail_close(this.#prepared);
      [this.#prepared, this.#isProjected] = [0, false];
    }
    super.close();
  }

  override ask(name: `supercube_${string}`, ...args: number[]): void {
    if (!this.#isProjected) return super.ask(name, ...args);
    this.wasm.check(this.wasm.functions[PROJECTED[name]](this.#prepared, ...args));
  }

  /** Lends `take` the surface at a value: positions with normals, and the triangles' corners. */
  surface(value: number, take: (vertices: Float32Array, corners: Uint32Array) => void): void {
    const { wasm } = this;
    this.ask("supercube_surface", value, wasm.scratch);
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
    const { wasm } = this;
    const len = 4 * WORDS_A_CELL * (most + 1);
    const at = wasm.allocate(len);
    try {
      wasm.floats.set([...min, ...max]);
      const count = new Uint32Array(wasm.buffer, wasm.scratch + Wasm.SCRATCH_LEN - 4, 1);
      count[0] = most + 1;
      this.ask("supercube_cells", wasm.scratch, at, count.byteOffset);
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
