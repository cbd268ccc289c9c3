import { type Bytes, SupercubeError, type Wasm } from "./wasm.js";

/** The size of `supercube_field`. The file's bytes follow it in the same allocation. */
const HANDLE_LEN = 256;
/** The points that go through the scratch at a time, with their values after them. */
const BATCH = 16384;

/** Frees the memory of fields that nobody closed. */
const forgotten = new FinalizationRegistry<() => void>((free) => free());

/** A rectangle in a plane of the grid. Its own two axes are the remaining ones, in their order. */
export interface SliceOptions {
  /** In 3D, the axis that the plane cuts: 0, 1 or 2. The default is 2, which is z. */
  axis?: number;
  /** Where on that axis, also between samples. The default is its middle sample. */
  at?: number;
  /** The grid coordinates of the first value. The default is the first sample. */
  from?: readonly [number, number];
  /** The grid coordinates of the last value. The default is the last sample. */
  to?: readonly [number, number];
  /** The width and height. The default is one value a grid step. */
  size?: readonly [number, number];
}

export interface Slice {
  width: number;
  height: number;
  /** Row by row. */
  values: Float32Array;
}

/** Where a ray crosses a level set. */
export interface Hit {
  /** The point is `origin + t * direction`. */
  t: number;
  point: number[];
  /** Of unit length in grid coordinates, towards lower values. */
  normal: number[];
  /** Whether the ray passes into the values above the level. */
  rising: boolean;
}

/**
 * A continuous function over a grid of 1, 2 or 3 axes. Points are in grid coordinates, x first:
 * the samples lie at 0, 1, … n − 1.
 */
export class Field {
  /** The number of samples along each axis, x first. */
  readonly shape: readonly number[];
  /** After how many steps each axis repeats, or 0. */
  readonly period: readonly number[];
  /** The largest difference from the source. A prefix has its own. */
  readonly maxError: number;
  /** The source's smallest value. */
  readonly min: number;
  /** The source's largest value. */
  readonly max: number;
  /** The finest level that the bytes reach: 0, or more for a coarser prefix. */
  readonly level: number;
  /** Whether the whole file is there. */
  readonly complete: boolean;
  /** The first sample's place in the world. */
  readonly origin: readonly number[];
  /** For each axis, the step in the world from one sample to the next. */
  readonly axes: readonly (readonly number[])[];

  #handle: number;
  readonly #free: () => void;

  constructor(
    protected readonly wasm: Wasm,
    bytes: Bytes,
    extent: "whole" | "prefix",
  ) {
    const { supercube_open, supercube_open_prefix, supercube_describe, supercube_free } =
      wasm.functions;
    const file = asUint8Array(bytes);
    const len = HANDLE_LEN + file.length;
    const handle = (this.#handle = wasm.allocate(len));
    this.#free = supercube_free.bind(null, handle, len);
    forgotten.register(this, this.#free, this);
    new Uint8Array(wasm.buffer).set(file, handle + HANDLE_LEN);
    const open = extent === "whole" ? supercube_open : supercube_open_prefix;
    const status = open(handle, handle + HANDLE_LEN, file.length);
    if (status !== 0) this.close();
    wasm.check(status);

    // The layout is that of `supercube_info`.
    wasm.check(supercube_describe(handle, wasm.scratch));
    const words = [...new Uint32Array(wasm.buffer, wasm.scratch, 9)];
    const doubles = [...new Float64Array(wasm.buffer, wasm.scratch + 48, 12)];
    this.shape = Object.freeze(words.slice(1, 1 + words[0]));
    this.period = words.slice(4, 4 + words[0]);
    this.level = words[7];
    this.complete = words[8] === 1;
    [this.maxError, this.min, this.max] = wasm.floats.subarray(9, 12);
    this.origin = doubles.slice(0, 3);
    this.axes = this.shape.map((_, axis) => doubles.slice(3 + 3 * axis, 6 + 3 * axis));
  }

  /**
   * The value at a point. A point outside is clamped to the domain, or wrapped along a periodic
   * axis. The value is NaN if a coordinate is, or if it depends on a missing sample.
   */
  eval(...point: number[]): number {
    const { functions, scratch, floats } = this.wasm;
    floats.set(this.#checked(point));
    this.wasm.check(functions.supercube_eval(this.handle, scratch, scratch + 12));
    return floats[3];
  }

  /** The derivative along each axis, per grid step. */
  gradient(...point: number[]): number[] {
    const { scratch, floats } = this.wasm;
    floats.set(this.#checked(point));
    this.ask("supercube_gradient", scratch, scratch + 12, scratch + 16);
    return [...floats.subarray(4, 4 + point.length)];
  }

  /** The values at points that follow one another, as in `[x0, y0, z0, x1, y1, z1]`. */
  evalMany(points: Float32Array, values?: Float32Array): Float32Array {
    const axes = this.shape.length;
    const count = points.length / axes;
    if (!(points instanceof Float32Array && Number.isInteger(count))) {
      throw new TypeError(`the points must be a Float32Array with ${axes} coordinates for each`);
    }
    values ??= new Float32Array(count);
    if (values.length !== count) {
      throw new RangeError(`there are ${count} points, but room for ${values.length} values`);
    }
    const { scratch, floats } = this.wasm;
    for (let first = 0; first < count; first += BATCH) {
      const len = Math.min(BATCH, count - first);
      floats.set(points.subarray(first * axes, (first + len) * axes), BATCH);
      this.ask("supercube_eval_many", scratch + 4 * BATCH, len, scratch);
      values.set(floats.subarray(0, len), first);
    }
    return values;
  }

  /** Evenly spaced values in a plane. A 2D field is its own plane, and a 1D field one row. */
  slice(options: SliceOptions = {}): Slice {
    const axes = this.shape.length;
    const { axis = 2, from = [0, 0] } = options;
    if (axis !== 2 && !(axes === 3 && (axis === 0 || axis === 1))) {
      throw new RangeError(`a ${axes}D field has no slice across axis ${axis}`);
    }
    const [u, v] = [0, 1, 2].filter((other) => other !== axis);
    const last = (axis: number): number => (this.shape[axis] ?? 1) - 1;
    const { at = Math.floor(last(axis) / 2), to = [last(u), last(v)] } = options;
    const size = options.size ?? to.map((end, i) => Math.round(Math.abs(end - from[i])) + 1);
    const [width, height] = size;
    if (![width, height].every((len) => Number.isInteger(len) && len > 0)) {
      throw new RangeError("a slice's width and height must be whole numbers above 0");
    }
    const along = (i: number, index: number): number =>
      from[i] + ((to[i] - from[i]) * index) / Math.max(size[i] - 1, 1);

    const values = new Float32Array(width * height);
    const points = new Float32Array(width * axes).fill(at);
    for (let column = 0; column < width; column++) points[column * axes + u] = along(0, column);
    for (let row = 0; row < height; row++) {
      const coordinate = along(1, row);
      for (let i = v; v < axes && i < points.length; i += axes) points[i] = coordinate;
      this.evalMany(points, values.subarray(row * width, (row + 1) * width));
    }
    return { width, height, values };
  }

  /**
   * The first point `origin + t * direction`, for `t` from 0 to `limit`, at which the field crosses
   * a value. The field must have been opened with `{ rays: true }`.
   */
  castRay(origin: number[], direction: number[], value: number, limit = Infinity): Hit | undefined {
    const { functions, scratch, floats } = this.wasm;
    const cast = functions.supercube_cast_ray;
    if (!cast) throw new TypeError("for rays, open the field with { rays: true }");
    floats.set(this.#checked(origin), 9);
    floats.set(this.#checked(direction), 12);
    this.wasm.check(cast(this.handle, scratch + 36, scratch + 48, limit, value, scratch));
    // The layout is that of `supercube_hit`, whose flags are 0 as floats only if they are 0.
    const [point, normal] = [3, 6].map((at) => [...floats.subarray(at, at + origin.length)]);
    return floats[0] ? { t: floats[2], point, normal, rising: floats[1] !== 0 } : undefined;
  }

  /** The point at a place in the world, such as a longitude and latitude. */
  toGrid(...world: number[]): number[] {
    const { functions, scratch, floats, buffer } = this.wasm;
    new Float64Array(buffer, scratch + 16, 3).set(this.#checked(world));
    this.wasm.check(functions.supercube_to_grid(this.handle, scratch + 16, scratch));
    return [...floats.subarray(0, world.length)];
  }

  /** A point's place in the world. */
  toWorld(...point: number[]): number[] {
    return this.#checked(point).map((_, i) =>
      point.reduce((sum, along, axis) => sum + along * this.axes[axis][i], this.origin[i]),
    );
  }

  /** Frees the field's memory now, which the garbage collector would do later. */
  close(): void {
    if (forgotten.unregister(this)) this.#free();
    this.#handle = 0;
  }

  /** Calls one of the module's functions on this field. */
  protected ask(name: `supercube_${string}`, ...args: number[]): void {
    this.wasm.check(this.wasm.functions[name](this.handle, ...args));
  }

  protected get handle(): number {
    if (this.#handle === 0) throw new SupercubeError("closed", "the field is closed");
    return this.#handle;
  }

  #checked(point: number[]): number[] {
    const axes = this.shape.length;
    if (point.length !== axes || point.some((at) => typeof at !== "number")) {
      throw new TypeError(`a point of this ${axes}D field is ${axes} separate numbers`);
    }
    return point;
  }
}

export function asUint8Array(bytes: Bytes): Uint8Array {
  if (ArrayBuffer.isView(bytes)) {
    return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }
  if (typeof bytes?.byteLength !== "number") {
    throw new TypeError("a field opens from a file's bytes: an ArrayBuffer or a Uint8Array");
  }
  return new Uint8Array(bytes);
}
