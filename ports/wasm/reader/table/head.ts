/** What a table tells of itself, and the calls of the module that all kinds of table share. */

import { SupercubeError } from "../error.js";
import { forgotten } from "../field.js";
import { checkNames } from "../options/index.js";
import type { Wasm } from "../wasm.js";

/** @internal The size of `supercube_table`. */
export const HANDLE_LEN = 2560;
/** Where a call's results go in the scratch, after its point. */
const RESULTS = 64;
/** The flags of `supercube.h`, by the options' values. */
const FLAGS = {
  interpolation: { linear: 0, cubic: 1 },
  coordinates: { world: 0, grid: 2 },
  outside: { clamp: 0, nan: 4 },
};
const OPTIONS = [...Object.keys(FLAGS), "channel"];

/** One of the quantities that a table holds. Later versions may add members. */
export interface Channel {
  /** It is empty if the source gave none, as the unit is. */
  readonly name: string;
  readonly unit: string;
  /** The largest difference from the source, at any sample of any frame. */
  readonly maxError: number;
  /** The source's smallest value. */
  readonly min: number;
  /** The source's largest value. */
  readonly max: number;
}

/** One axis of a table's grid, or its frames. Later versions may add members. */
export interface Axis {
  /** It is empty if the source gave none, as the unit and the calendar are. */
  readonly name: string;
  /** Such as `hPa`, or `hours since 2020-01-01`. */
  readonly unit: string;
  readonly calendar: string;
  /** The number of samples or frames. */
  readonly size: number;
  /** After how many steps it repeats, or `null` if it does not. */
  readonly period: number | null;
}

/** How a query is answered. */
export interface QueryOptions {
  /** A cubic passes through the samples with a continuous gradient. The default is `"linear"`. */
  interpolation?: "linear" | "cubic" | undefined;
  /** The one channel to ask, by its name or its number. The default is all. */
  channel?: string | number | undefined;
  /** Grid coordinates count the samples and the frames from 0. The default is `"world"`. */
  coordinates?: "world" | "grid" | undefined;
  /** What a point outside gets: the nearest value, or NaN. The default is `"clamp"`. */
  outside?: "clamp" | "nan" | undefined;
}

/** @internal A `supercube_table`, and so many bytes of room after it. */
export class Handle {
  readonly at: number;
  readonly free: () => void;

  constructor(
    readonly wasm: Wasm,
    readonly room: number,
  ) {
    this.at = wasm.allocate(HANDLE_LEN + room);
    this.free = wasm.functions.supercube_free.bind(null, this.at, HANDLE_LEN + room);
  }
}

/** @internal Calls that give a status, and ways to take their results from the scratch. */
export interface Query {
  ask(point: ArrayLike<number>, wantsGradient: boolean): number;
  values(): Float32Array;
  gradients(): number[][];
  batch(points: Float32Array | Float64Array): Batch;
}

/** @internal */
export interface Batch {
  readonly values: Float32Array;
  /** Answers the next point. */
  next(): number;
  /** Answers the remaining points, up to one that fails. */
  resume(): number;
}

/** What every kind of table tells of itself. */
export class TableHead {
  /** The grid's axes, x first. */
  readonly axes: readonly Axis[];
  /** The axis of a point's last coordinate, if there are frames. */
  readonly frames: Axis | null;
  /** The channels, in the order of a query's results. */
  readonly channels: readonly Channel[];
  readonly #wasm: Wasm;
  readonly #free: () => void;
  #handle: number;

  /** @internal */
  constructor({ wasm, at, free }: Handle) {
    [this.#wasm, this.#handle, this.#free] = [wasm, at, free];
    forgotten.register(this, free, this);
    const { functions, scratch } = wasm;
    wasm.check(functions.supercube_table_describe(at, scratch));
    const [dimensions, ...words] = new Uint32Array(wasm.buffer, scratch + 96, 12);
    const axis = (letter: string, size: number, period: number): Axis => {
      const [name, unit, calendar] = ["name", "unit", "calendar"].map((key) => {
        new Uint8Array(wasm.buffer).set(
          new TextEncoder().encode(`${letter}_${key}\0`),
          scratch + 8,
        );
        wasm.check(functions.supercube_table_text(at, scratch + 8, scratch));
        return this.#text(scratch);
      });
      return Object.freeze({ name, unit, calendar, size, period: period || null });
    };
    const letters = [..."xyz"].slice(0, dimensions);
    this.axes = Object.freeze(letters.map((letter, i) => axis(letter, words[i], words[3 + i])));
    this.frames = words[10] > 0 ? axis("t", words[10], 0) : null;
    const channel = (_: unknown, index: number): Channel => {
      wasm.check(functions.supercube_table_channel(at, index, scratch));
      const [maxError, min, max] = wasm.floats.subarray(4, 7);
      const [name, unit] = [this.#text(scratch), this.#text(scratch + 8)];
      return Object.freeze({ name, unit, maxError, min, max });
    };
    this.channels = Object.freeze(Array.from({ length: words[9] }, channel));
  }

  /** The world coordinates of a point in grid coordinates, such as those of a sample and a frame. */
  toWorld(point: ArrayLike<number>): number[] {
    const { functions, scratch } = this.#wasm;
    const len = this.#put(point);
    this.#wasm.check(
      functions.supercube_table_to_world(this.#open, scratch, len, scratch + RESULTS),
    );
    return [...new Float64Array(this.#wasm.buffer, scratch + RESULTS, len)];
  }

  /** Frees the table's memory now, which the garbage collector would do later. Queries then fail. */
  close(): void {
    if (forgotten.unregister(this)) this.#free();
    this.#handle = 0;
  }

  /** @internal */
  protected query(options: QueryOptions): Query {
    const [wasm, width, flags] = [this.#wasm, this.#width, flagsOf(options)];
    const channel = options.channel === undefined ? -1 : this.#numberOf(options.channel);
    const count = channel < 0 ? this.channels.length : 1;
    const [first, out] = [RESULTS / 4, wasm.scratch + RESULTS];
    if (first + count * (1 + width) > wasm.floats.length) {
      throw new RangeError(`${count} channels are too many for one query; ask for one`);
    }
    const { supercube_table_eval, supercube_table_eval_with_gradient } = wasm.functions;
    const ask = (point: ArrayLike<number>, wantsGradient: boolean): number => {
      const call = wantsGradient ? supercube_table_eval_with_gradient : supercube_table_eval;
      return call(
        this.#open,
        flags,
        channel,
        wasm.scratch,
        this.#put(point),
        out,
        count,
        out + 4 * count,
      );
    };
    const values = (): Float32Array => wasm.floats.subarray(first, first + count);
    const gradient = (_: unknown, index: number): number[] => [
      ...wasm.floats.subarray(first + count + index * width).subarray(0, width),
    ];
    const batch = (points: Float32Array | Float64Array): Batch => {
      const order = this.#order(points, flags);
      const all = new Float32Array(order.length * count);
      let done = 0;
      const next = (): number => {
        const status = ask(points.subarray(order[done] * width, (order[done] + 1) * width), false);
        if (status === 0) all.set(values(), order[done++] * count);
        return status;
      };
      const resume = (): number => {
        let status = 0;
        while (status === 0 && done < order.length) status = next();
        return status;
      };
      return { values: all, next, resume };
    };
    return { ask, values, gradients: () => Array.from({ length: count }, gradient), batch };
  }

  /** The points' numbers, with those that lie near each other together. */
  #order(points: Float32Array | Float64Array, flags: number): Uint32Array {
    const [wasm, width, handle] = [this.#wasm, this.#width, this.#open];
    const count = points?.length / width;
    if (!(ArrayBuffer.isView(points) && Number.isInteger(count))) {
      throw new TypeError(`the points must be a typed array with ${width} coordinates for each`);
    }
    const len = 8 * points.length + 4 * count;
    const at = wasm.allocate(len);
    new Float64Array(wasm.buffer, at, points.length).set(points);
    const numbers = at + 8 * points.length;
    const status = wasm.functions.supercube_table_order(handle, flags, at, width, numbers, count);
    const order = new Uint32Array(wasm.buffer, numbers, count).slice();
    wasm.functions.supercube_free(at, len);
    wasm.check(status);
    return order;
  }

  #numberOf(channel: string | number): number {
    const isIt = ({ name }: Channel, index: number): boolean => [name, index].includes(channel);
    const number = this.channels.findIndex(isIt);
    if (number < 0) throw new RangeError(`the table has no channel ${JSON.stringify(channel)}`);
    return number;
  }

  /** Writes a point to the scratch, and gives its length. */
  #put(point: ArrayLike<number>): number {
    const isNumbers =
      ArrayBuffer.isView(point) || Array.from(point).every((at) => typeof at === "number");
    if (point.length !== this.#width || !isNumbers) {
      throw new TypeError(`a point of this table is an array of ${this.#width} numbers`);
    }
    new Float64Array(this.#wasm.buffer, this.#wasm.scratch, 4).set(point);
    return point.length;
  }

  /** The `supercube_text` at an address. */
  #text(at: number): string {
    const [start, len] = new Uint32Array(this.#wasm.buffer, at, 2);
    return new TextDecoder().decode(new Uint8Array(this.#wasm.buffer, start, len));
  }

  get #width(): number {
    return this.axes.length + (this.frames ? 1 : 0);
  }

  get #open(): number {
    if (this.#handle === 0) throw new SupercubeError("not-open", "the table is closed");
    return this.#handle;
  }
}

function flagsOf(options: QueryOptions): number {
  checkNames(options, OPTIONS);
  let flags = 0;
  for (const [name, choices] of Object.entries<Record<string, number>>(FLAGS)) {
    const choice = options[name as keyof typeof FLAGS];
    if (choice !== undefined && !Object.hasOwn(choices, choice)) {
      throw new RangeError(`${name} must be "${Object.keys(choices).join('" or "')}"`);
    }
    flags |= choice ? choices[choice] : 0;
  }
  return flags;
}
