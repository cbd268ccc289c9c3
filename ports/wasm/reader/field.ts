import { SupercubeError } from "./error.js";
import type { Wasm } from "./wasm.js";

/** The size of `supercube_field`. The file's bytes follow it in the same allocation. */
const HANDLE_LEN = 256;
/** The points that go through the scratch at a time, with their values after them. */
const BATCH = 16384;

/** @internal Frees the memory of fields that nobody closed. */
export const forgotten = new FinalizationRegistry<() => void>((free) => free());

/** A rectangle in a plane of the grid. Its own two axes are the remaining ones, in their order. */
export interface SliceOptions {
  /** In 3D, the axis that the plane cuts: 0, 1 or 2. The default is 2, which is z. */
  axis?: number | undefined;
  /** Where on that axis, also between samples. The default is its middle sample. */
  at?: number | undefined;
  /** The grid coordinates of the first value. The default is the first sample. */
  from?: readonly [number, number] | undefined;
  /** The grid coordinates of the last value. The default is the last sample. */
  to?: readonly [number, number] | undefined;
  /** The width and height. The default is one value a grid step. */
  size?: readonly [number, number] | undefined;
}

/** What {@link Field.slice} gives. Later versions may add members. */
export interface Slice {
  /** The number of values in a row. */
  readonly width: number;
  /** The number of rows. */
  readonly height: number;
  /** Row by row. */
  readonly values: Float32Array;
}

/** What {@link Field.castRay} takes beside the ray and the value. */
export interface RayOptions {
  /** The largest `t`. By default the ray has no end. */
  limit?: number | undefined;
}

/** Where a ray crosses a level set. Later versions may add members. */
export interface Hit {
  /** The point is `origin + t * direction`. */
  readonly t: number;
  /** In grid coordinates. */
  readonly point: number[];
  /** Of unit length in grid coordinates, towards lower values. */
  readonly normal: number[];
  /** Whether the ray passes into the higher values. */
  readonly rising: boolean;
}

/** What every kind of field tells of itself. */
export class Grid {
  /** The number of samples along each axis, x first. */
  readonly shape: readonly number[];
  /** After how many steps each axis repeats, or `null` if it does not. */
  readonly periods: readonly (number | null)[];
  /** The largest difference from the source, or `Infinity` if unmeasured. A prefix has its own. */
  readonly maxError: number;
  /** The source's smallest value. */
  readonly min: number;
  /** The source's largest value. */
  readonly max: number;
  /** The finest cells are `2 ** level` steps wide. It is 0 but for a prefix. */
  readonly level: number;
  /** Whether the whole file is there. */
  readonly complete: boolean;
  /** Whether some samples are missing, so that queries near them give NaN. */
  readonly hasMissing: boolean;
  /** The first sample's place in the world, as three numbers: a 2D field may lie in space. */
  readonly origin: readonly number[];
  /** For each axis, the step in the world from one sample to the next, as three numbers. */
  readonly axes: readonly (readonly number[])[];

  /** @internal */
  protected readonly wasm: Wasm;

  /** @internal From the `supercube_info` in the scratch. */
  constructor(wasm: Wasm) {
    this.wasm = wasm;
    const doubles = [...new Float64Array(wasm.buffer, wasm.scratch, 12)];
    const [axes, ...words] = new Uint32Array(wasm.buffer, wasm.scratch + 96, 10);
    const vector = (i: number): readonly number[] => Object.freeze(doubles.slice(3 * i, 3 * i + 3));
    this.shape = Object.freeze(words.slice(0, axes));
    this.periods = Object.freeze(words.slice(3, 3 + axes).map((period) => period || null));
    this.level = words[6];
    this.complete = words[7] === 1;
    this.hasMissing = words[8] === 1;
    [this.maxError, this.min, this.max] = wasm.floats.subarray(34, 37);
    this.origin = vector(0);
    this.axes = Object.freeze(this.shape.map((_, axis) => vector(1 + axis)));
  }

  /** @internal */
  protected checked(point: readonly number[]): readonly number[] {
    const axes = this.shape.length;
    if (point.length !== axes || point.some((at) => typeof at !== "number")) {
      throw new TypeError(`a point of this ${axes}D field is ${axes} separate numbers`);
    }
    return point;
  }
}

/**
 * A continuous function over a grid of 1, 2 or 3 axes, from `open` or `openPrefix`.
 *
 * A point has as many numbers as the field has axes, x first. It is in grid coordinates, in which
 * the samples lie at 0, 1, … n − 1, and is rounded to 32-bit floats.
 */
export class Field extends Grid {
  #handle: number;
  readonly #free: () => void;
  readonly #len: number;

  /** @internal */
  constructor(wasm: Wasm, file: Uint8Array, extent: "whole" | "prefix") {
    const { supercube_open, supercube_open_prefix, supercube_describe, supercube_free } =
      wasm.functions;
    const len = HANDLE_LEN + file.length;
    const handle = wasm.allocate(len);
    const free = supercube_free.bind(null, handle, len);
    new Uint8Array(wasm.buffer).set(file, handle + HANDLE_LEN);
    const open = extent === "whole" ? supercube_open : supercube_open_prefix;
    const status =
      open(handle, handle + HANDLE_LEN, file.length) || supercube_describe(handle, wasm.scratch);
    if (status !== 0) free();
    wasm.check(status);
    super(wasm);
    [this.#handle, this.#free, this.#len] = [handle, free, file.length];
    forgotten.register(this, free, this);
  }

  /**
   * The value at a point. A point outside is clamped to the domain, or wrapped along a periodic
   * axis. The value is NaN if a coordinate is, or if it depends on a missing sample.
   *
   * @example
   * const value = field.eval(30.5, 54.25, 45);
   */
  eval(...point: number[]): number {
    const { functions, scratch, floats } = this.wasm;
    floats.set(this.checked(point));
    this.wasm.check(functions.supercube_eval(this.handle, scratch, scratch + 12));
    return floats[3];
  }

  /**
   * As {@link Field.eval}, but `undefined` for a point outside the domain and in place of NaN.
   *
   * @example
   * const height = terrain.evalChecked(x, y) ?? seaLevel;
   */
  evalChecked(...point: number[]): number | undefined {
    const { scratch, floats } = this.wasm;
    floats.set(this.checked(point));
    this.ask("supercube_eval_checked", scratch, scratch + 12, scratch + 16);
    return Number.isNaN(floats[3]) ? undefined : floats[3];
  }

  /**
   * The derivative along each axis, per grid step.
   *
   * @example
   * const [dx, dy, dz] = field.gradient(30.5, 54.25, 45);
   */
  gradient(...point: number[]): number[] {
    const { scratch, floats } = this.wasm;
    floats.set(this.checked(point));
    this.ask("supercube_eval_with_gradient", scratch, scratch + 12, scratch + 16);
    return [...floats.subarray(4, 4 + point.length)];
  }

  /**
   * The values at points that follow one another, as in `[x0, y0, z0, x1, y1, z1]`. They are
   * those of {@link Field.eval}, and go into `values` if it is given.
   *
   * @example
   * const [first, second] = field.evalMany(new Float32Array([1, 2, 3, 4, 5, 6]));
   */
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

  /**
   * Evenly spaced values in a plane. A 2D field is its own plane, and a 1D field one row.
   *
   * @example
   * const { width, height, values } = field.slice({ axis: 2, at: 45, size: [512, 512] });
   */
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
   * The first point `origin + t * direction`, from `t` = 0 on, at which the field crosses a value,
   * or `undefined` if there is none. The ray may start outside. It passes through missing samples,
   * and does not wrap around a periodic axis.
   *
   * @example
   * const field = await open(bytes, { rays: true }); // without this, castRay throws
   * const hit = field.castRay([45, -20, 45], [0, 1, 0], 60);
   */
  castRay(
    origin: readonly number[],
    direction: readonly number[],
    value: number,
    options: RayOptions = {},
  ): Hit | undefined {
    const { limit = Infinity } = options;
    const { functions, scratch, floats } = this.wasm;
    const cast = functions.supercube_cast_ray;
    if (!cast) throw new TypeError("for rays, open the field with { rays: true }");
    floats.set(this.checked(origin), 9);
    floats.set(this.checked(direction), 12);
    this.wasm.check(cast(this.handle, scratch + 36, scratch + 48, limit, value, scratch));
    // The layout is that of `supercube_hit`, whose flags are 0 as floats only if they are 0.
    const [point, normal] = [3, 6].map((at) => [...floats.subarray(at, at + origin.length)]);
    return floats[0] ? { t: floats[2], point, normal, rising: floats[1] !== 0 } : undefined;
  }

  /**
   * The point at a place in the world, such as a longitude and latitude.
   *
   * @example
   * const height = geoid.eval(...geoid.toGrid(0, 51.48));
   */
  toGrid(...world: number[]): number[] {
    const { functions, scratch, floats, buffer } = this.wasm;
    new Float64Array(buffer, scratch + 16, 3).set(this.checked(world));
    this.wasm.check(functions.supercube_to_grid(this.handle, scratch + 16, scratch));
    return [...floats.subarray(0, world.length)];
  }

  /** A point's place in the world: the reverse of {@link Field.toGrid}. */
  toWorld(...point: number[]): number[] {
    const { functions, scratch, floats, buffer } = this.wasm;
    floats.set(this.checked(point));
    this.wasm.check(functions.supercube_to_world(this.handle, scratch, scratch + 16));
    return [...new Float64Array(buffer, scratch + 16, point.length)];
  }

  /** Frees the field's memory now, which the garbage collector would do later. Queries then throw. */
  close(): void {
    if (forgotten.unregister(this)) this.#free();
    this.#handle = 0;
  }

  /** @internal The file, until the module's memory grows. */
  get file(): Uint8Array {
    return new Uint8Array(this.wasm.buffer, this.handle + HANDLE_LEN, this.#len);
  }

  /** @internal Calls one of the module's functions on this field. */
  ask(name: `supercube_${string}`, ...args: number[]): void {
    this.wasm.check(this.wasm.functions[name](this.handle, ...args));
  }

  /** @internal */
  protected get handle(): number {
    if (this.#handle === 0) throw new SupercubeError("not-open", "the field is closed");
    return this.#handle;
  }
}
