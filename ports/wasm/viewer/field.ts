/** One channel of one frame, as the page asks of it. */

import { copyInto } from "../reader/jobs/index.js";
import { ARGUMENTS, filled, floats, functions, lend, made, scratch, wasm } from "./module.js";
import type { Pair, Vector } from "./vector.js";

const WORDS_A_CELL = 7;

/** Columns and rows in the plane of two axes, at a place on the third. All are grid coordinates. */
export interface Plane {
  axes: Pair;
  at: number;
  places: [number[], number[]];
}

export interface Reading {
  value: number;
  /** The overview of a packed file gives none. */
  gradient?: number[];
  /** How far the value may be from the source's. */
  error: number;
}

export interface Field {
  /** The largest difference from the source, with all that the page leaves out. */
  readonly error: number;
  /** It changes whenever the values do. */
  readonly version: number;
  /** What the picture in space shows. */
  readonly solid?: Octree;
  sample(plane: Plane): Float32Array;
  read(point: Vector): Reading;
  close(): void;
}

export interface Cell {
  min: Uint32Array;
  max: Uint32Array;
  level: number;
}

/** How much detail to leave out, and a ball that keeps it all. Zeros leave the field as it is. */
export interface Detail {
  tolerance: number;
  centre: Vector;
  radius: number;
}

let versions = 0;
export const nextVersion = (): number => ++versions;

/** A frame in which all samples are missing. */
export const NOTHING: Field = {
  error: 0,
  version: 0,
  sample: ({ places }) => new Float32Array(places[0].length * places[1].length).fill(NaN),
  read: () => ({ value: NaN, gradient: [NaN], error: 0 }),
  close: () => undefined,
};

/** The `Opened` of `src/viewer/mod.rs` that is in the scratch. */
export class Opened {
  readonly handle: number;
  readonly fileError: number;
  readonly level: number;
  readonly isComplete: boolean;
  readonly overviewError: number;
  readonly blockEdges: Vector;

  constructor() {
    const words = new Uint32Array(wasm.buffer, scratch, 8);
    [this.handle, this.level, this.isComplete] = [words[0], words[2], words[3] === 1];
    [this.fileError, this.overviewError] = [wasm.floats[1], wasm.floats[4]];
    this.blockEdges = [...words.subarray(5)];
  }

  sample({ axes, at, places }: Plane): Float32Array {
    const [width, height] = places.map(({ length }) => length);
    return new Float32Array(
      lend(Float32Array.from(places.flat()), (list) =>
        filled(4 * width * height, (values) =>
          functions.supercube_view_sample(this.handle, ...axes, at, list, width, height, values),
        ),
      ),
    );
  }

  /** Gives a status, and leaves the answer for {@link Opened.reading}. */
  probe(point: Vector): number {
    return functions.supercube_view_probe(this.handle, floats(point));
  }

  reading(error: number): Reading {
    const [value, ...gradient] = new Float32Array(wasm.buffer, ARGUMENTS, 4);
    return { value, gradient, error };
  }
}

export class Octree implements Field {
  readonly opened: Opened;
  /** Its version with all detail. */
  readonly firstVersion = nextVersion();
  version = this.firstVersion;
  /** The error that the tolerance and the lens add. */
  added = 0;
  isClosed = false;
  readonly #at: number;
  #detail = JSON.stringify({ tolerance: 0, centre: [0, 0, 0], radius: 0 });

  /** Takes any prefix that holds a field. */
  constructor(readonly bytes: Uint8Array) {
    this.#at = copyInto(wasm, bytes);
    const status = functions.supercube_view_open(scratch, this.#at, bytes.length);
    if (status !== 0) functions.supercube_free(this.#at, bytes.length);
    wasm.check(status);
    this.opened = new Opened();
  }

  get error(): number {
    return this.opened.fileError + this.added;
  }

  get solid(): Octree {
    return this;
  }

  sample(plane: Plane): Float32Array {
    return this.opened.sample(plane);
  }

  read(point: Vector): Reading {
    wasm.check(this.opened.probe(point));
    return this.opened.reading(this.error);
  }

  close(): void {
    this.isClosed = true;
    functions.supercube_view_close(this.opened.handle);
    functions.supercube_free(this.#at, this.bytes.length);
  }

  /** Sets the detail of values, gradients, cells, surfaces and rays. */
  setDetail({ tolerance, centre, radius }: Detail): void {
    const key = JSON.stringify({ tolerance, centre, radius });
    if (key === this.#detail) return;
    const detail = floats([tolerance, ...centre, radius]);
    const added = functions.supercube_view_set_detail(this.opened.handle, detail);
    if (Number.isNaN(added)) throw new Error("this field is too large for a tolerance or a lens");
    [this.#detail, this.added, this.version] = [key, added, nextVersion()];
  }

  /** The leaf cells that meet a box, unless they are more than `most`. */
  cells(min: Vector, max: Vector, most: number): Cell[] | undefined {
    const rows = made("cells", this.opened.handle, floats([...min, ...max]), most + 1);
    const words = new Uint32Array(rows.buffer);
    if (words.length > WORDS_A_CELL * most) return undefined;
    return Array.from({ length: words.length / WORDS_A_CELL }, (_, index) => {
      const cell = words.subarray(WORDS_A_CELL * index);
      return { min: cell.subarray(0, 3), max: cell.subarray(3, 6), level: cell[6] };
    });
  }

  /** The value that `supercube render` would draw, and whether the solid lies above it. */
  glance(): { value: number; isAbove: boolean } {
    wasm.check(functions.supercube_view_glance(this.opened.handle, scratch));
    return { value: wasm.floats[0], isAbove: wasm.floats[1] === 1 };
  }

  /** A position in the world from the first sample and a normal for each vertex, and the triangles. */
  surface(value: number, head: Uint8Array): [Float32Array, Uint32Array] {
    const { buffer } = lend(head, (...bytes) =>
      made("surface", this.opened.handle, value, ...bytes),
    );
    const vertices = new Float32Array(buffer, 4, 6 * new Uint32Array(buffer)[0]);
    return [vertices, new Uint32Array(buffer, 4 + vertices.byteLength)];
  }

  /** The share of the way between two points at which the field first crosses a value, or NaN. */
  cast(from: Vector, to: Vector, value: number): number {
    return functions.supercube_view_cast(this.opened.handle, floats([...from, ...to]), value);
  }

  /** Two bytes for each cell of a level, between which its values lie, in 255ths of a range. */
  bounds(level: number, counts: Vector, range: Pair): Uint8Array<ArrayBuffer> {
    return made("bounds", this.opened.handle, level, floats([...counts, ...range]));
  }
}

/** An octree for a whole packed file or a root-of-two prefix, and whether that was all of the file. */
export function unpack(bytes: Uint8Array): [Uint8Array, boolean] {
  const octree = lend(bytes, (...file) => made("unpack", ...file, ARGUMENTS));
  return [octree, new Uint32Array(wasm.buffer, ARGUMENTS, 1)[0] === 1];
}
