/** Reads packed `.scube` files block by block, from a URL or wherever else they lie. */

import { SupercubeError } from "../error.js";
import { forgotten, Grid } from "../field.js";
import { cacheBlocksOf } from "../options/index.js";
import { load, type Wasm } from "../wasm.js";
import { imports, Ranges } from "./ranges.js";
import { type PackedSource, readerOf } from "./source.js";

export { type ErrorCode, SupercubeError } from "../error.js";
export type { PackedSource, ReadRange } from "./source.js";

/** The size of `supercube_packed`. The cache follows it in the same allocation. */
const HANDLE_LEN = 1280;
/** Where a call's results go in the scratch, after its point. */
const RESULTS = 32;
/** The blocks of a batch that are on their way at once. */
const AT_ONCE = 8;

/** What {@link openPacked} takes beside the file. */
export interface PackedOptions {
  /** How many decoded blocks are kept. Each takes up to 270 KB in 2D and 1.1 MB in 3D. The default is 32. */
  cacheBlocks?: number | undefined;
  /** The package's `supercube-packed.wasm`, if a bundler has moved it: its address, bytes or module. */
  wasm?: string | object | undefined;
}

/** The whole field at a coarse level. Later versions may add members. */
export interface Overview {
  /** It has a node every `2 ** level` samples, and one at the last sample. */
  readonly level: number;
  /** The number of nodes along each axis, x first. */
  readonly shape: readonly number[];
  /** The largest difference from the source, between its nodes too. */
  readonly maxError: number;
  /** The value at each node, x fastest. It is NaN where the sample is missing. */
  readonly values: Float32Array;
}

/**
 * Opens a file that was built with `--prefer smallest`. It reads the first 4 KB, and queries read the
 * blocks that they need.
 *
 * @example
 * const terrain = await openPacked("https://example.org/alps.scube");
 * const height = await terrain.eval(...terrain.toGrid(7.66, 45.98));
 */
export async function openPacked(
  source: PackedSource,
  options: PackedOptions = {},
): Promise<PackedField> {
  const cacheBlocks = cacheBlocksOf(options, 32);
  const read = readerOf(source);
  const module = options.wasm ?? new URL("../supercube-packed.wasm", import.meta.url);
  const wasm = await load(module, imports);
  const { functions, scratch } = wasm;
  const [ranges, reader] = [new Ranges(wasm, read), functions.supercube_range_reader()];
  const cacheLen = await ranges.run(
    () => functions.supercube_packed_cache_len(reader, 0, cacheBlocks, scratch),
    () => new Uint32Array(wasm.buffer, scratch, 1)[0],
  );
  const handle = wasm.allocate(HANDLE_LEN + cacheLen);
  const free = functions.supercube_free.bind(null, handle, HANDLE_LEN + cacheLen);
  try {
    return await ranges.run(
      () =>
        functions.supercube_packed_open(handle, reader, 0, handle + HANDLE_LEN, cacheLen) ||
        functions.supercube_packed_describe(handle, scratch),
      () => new PackedField(wasm, ranges, handle, free),
    );
  } catch (error) {
    free();
    throw error;
  }
}

/**
 * A continuous function over a grid of 1, 2 or 3 axes, from {@link openPacked}.
 *
 * Points are in grid coordinates, x first, and keep all the digits of a number. A query whose block
 * cannot be read or is damaged rejects with a {@link SupercubeError}, and others still work.
 */
class PackedField extends Grid {
  readonly #ranges: Ranges;
  #handle: number;
  readonly #free: () => void;

  /** @internal */
  constructor(wasm: Wasm, ranges: Ranges, handle: number, free: () => void) {
    super(wasm);
    [this.#ranges, this.#handle, this.#free] = [ranges, handle, free];
    forgotten.register(this, free, this);
  }

  /**
   * The value at a point. A point outside is clamped to the domain, or wrapped along a periodic
   * axis. The value is NaN if a coordinate is, or if it depends on a missing sample.
   */
  async eval(...point: number[]): Promise<number> {
    return (await this.#answer(point))[0];
  }

  /** The derivative along each axis, per grid step. */
  async gradient(...point: number[]): Promise<number[]> {
    return (await this.#answer(point)).slice(1);
  }

  /**
   * As {@link PackedField.eval} with no waiting: it is `undefined` if the point's block has not
   * arrived. Ask `eval` for the points ahead, and this for those that are needed now.
   */
  evalCached(...point: number[]): number | undefined {
    const wanted = this.#ranges.attempt(() => this.#ask("supercube_packed_eval_f64", point));
    return wanted ? undefined : this.wasm.floats[RESULTS / 4];
  }

  /**
   * The values at points that follow one another, as in `[x0, y0, x1, y1]`. Each block is fetched
   * and decoded once, and several are on their way at a time.
   */
  async evalMany(points: Float32Array | Float64Array): Promise<Float32Array> {
    const axes = this.shape.length;
    const count = points.length / axes;
    if (!(ArrayBuffer.isView(points) && Number.isInteger(count))) {
      throw new TypeError(`the points must be a typed array with ${axes} coordinates for each`);
    }
    const copy = Float64Array.from(points);
    const point = (index: number): number[] => [...copy.subarray(index * axes, (index + 1) * axes)];
    const byBlock = new Map<number, number[]>();
    for (let index = 0; index < count; index++) {
      this.wasm.check(this.#ask("supercube_packed_block_at", point(index)));
      const [block] = new Uint32Array(this.wasm.buffer, this.wasm.scratch + RESULTS, 1);
      if (!byBlock.has(block)) byBlock.set(block, []);
      byBlock.get(block)?.push(index);
    }

    const values = new Float32Array(count);
    const groups = [...byBlock.values()];
    const evalAll = (group: number[]): number => {
      for (const index of group) {
        const status = this.#ask("supercube_packed_eval_f64", point(index));
        if (status !== 0) return status;
        values[index] = this.wasm.floats[RESULTS / 4];
      }
      return 0;
    };
    const work = async (): Promise<void> => {
      for (let group = groups.pop(); group; group = groups.pop()) {
        await this.#ranges.run(evalAll.bind(null, group), () => undefined);
      }
    };
    // After a failure, no further block is asked for.
    await Promise.all(Array.from({ length: AT_ONCE }, work)).finally(() => groups.splice(0));
    return values;
  }

  /** A small picture of the whole field, from the first bytes of the file. */
  overview(): Promise<Overview> {
    const { wasm } = this;
    const write = (values: number, count: number): number =>
      wasm.functions.supercube_packed_overview(this.#open, wasm.scratch, values, count);
    const take = (): Overview => {
      const [level, ...sizes] = new Uint32Array(wasm.buffer, wasm.scratch, 4);
      const [maxError, count] = [wasm.floats[4], sizes[0] * sizes[1] * sizes[2]];
      const at = wasm.allocate(4 * count);
      const status = write(at, count);
      const values = new Float32Array(wasm.buffer, at, count).slice();
      wasm.functions.supercube_free(at, 4 * count);
      wasm.check(status);
      return { level, shape: sizes.slice(0, this.shape.length), maxError, values };
    };
    return this.#ranges.run(() => write(wasm.scratch + RESULTS, 0), take);
  }

  /** The point at a place in the world, such as a longitude and latitude. */
  toGrid(...world: number[]): number[] {
    return this.#convert("supercube_packed_to_grid_f64", world);
  }

  /** A point's place in the world: the reverse of {@link PackedField.toGrid}. */
  toWorld(...point: number[]): number[] {
    return this.#convert("supercube_packed_to_world_f64", point);
  }

  /** Frees the field's memory now, which the garbage collector would do later. Queries then fail. */
  close(): void {
    if (forgotten.unregister(this)) this.#free();
    this.#handle = 0;
  }

  /** The value and then the gradient. */
  #answer(point: number[]): Promise<number[]> {
    return this.#ranges.run(
      () => this.#ask("supercube_packed_eval_f64", point),
      () => [...this.wasm.floats.subarray(RESULTS / 4, RESULTS / 4 + 1 + point.length)],
    );
  }

  #convert(name: `supercube_${string}`, point: number[]): number[] {
    this.wasm.check(this.#ask(name, point));
    return [...new Float64Array(this.wasm.buffer, this.wasm.scratch + RESULTS, point.length)];
  }

  #ask(name: `supercube_${string}`, point: number[]): number {
    const { functions, buffer, scratch } = this.wasm;
    new Float64Array(buffer, scratch, 3).set(this.checked(point));
    return functions[name](this.#open, scratch, scratch + RESULTS);
  }

  get #open(): number {
    if (this.#handle === 0) throw new SupercubeError("not-open", "the field is closed");
    return this.#handle;
  }
}

export type { PackedField };
