/** Reads tables: `.scube` files with channels, uneven axes or frames, also with cubic interpolation. */

import { cacheBlocksOf } from "../options/index.js";
import { imports, Ranges } from "../packed/ranges.js";
import { type PackedSource, readerOf } from "../packed/source.js";
import { asUint8Array, load, type Wasm } from "../wasm.js";
import { Handle, HANDLE_LEN, type QueryOptions, TableHead } from "./head.js";

export { type ErrorCode, SupercubeError } from "../error.js";
export type { PackedSource, ReadRange } from "../packed/source.js";
export type { Axis, Channel, QueryOptions } from "./head.js";

/** The size of `supercube_field`, which is the room for one open field. */
const SLOT_LEN = 256;
const MOST_SLOTS = 8192;
const CACHE_BLOCKS = 64;
/** `SUPERCUBE_ERROR_UNSUPPORTED` and `SUPERCUBE_ERROR_CACHE` */
const [UNSUPPORTED, NO_ROOM] = [10, 17];

/** What {@link openTable} and {@link openPackedTable} take beside the file. */
export interface TableOptions {
  /** How many decoded blocks of a packed file are kept, for all channels together. The default is 64. */
  cacheBlocks?: number | undefined;
  /** The package's `supercube-table.wasm`, if a bundler has moved it: its address, bytes or module. */
  wasm?: string | object | undefined;
}

function loadModule({ wasm }: TableOptions): Promise<Wasm> {
  return load(wasm ?? new URL("../supercube-table.wasm", import.meta.url), imports);
}

/**
 * Opens a copy of a whole file in any layout. A file with a single field is a table of one channel.
 *
 * @example
 * const air = await openTable(await (await fetch("air.scube")).arrayBuffer());
 * const [u, v, t] = air.eval([10.5, 47, 850], { interpolation: "cubic" });
 */
export async function openTable(
  bytes: ArrayBufferLike | ArrayBufferView,
  options: TableOptions = {},
): Promise<Table> {
  const blocks = cacheBlocksOf(options, CACHE_BLOCKS);
  const [file, wasm] = [asUint8Array(bytes), await loadModule(options)];
  // No field takes fewer bytes than a slot, by much.
  const slots = Math.min(MOST_SLOTS, 1 + Math.ceil(file.length / SLOT_LEN));
  const handle = new Handle(wasm, slots * SLOT_LEN + file.length);
  const [rooms, at] = [handle.at + HANDLE_LEN, handle.at + HANDLE_LEN + slots * SLOT_LEN];
  new Uint8Array(wasm.buffer).set(file, at);
  const status = wasm.functions.supercube_table_open(handle.at, at, file.length, rooms, slots);
  if (status === 0) return new Table(handle, (call) => wasm.check(call()));
  handle.free();
  if (status !== UNSUPPORTED) wasm.check(status);

  const all = [{ at: 0, length: Infinity, bytes: new Uint8Array(file) }];
  const ranges = new Ranges(wasm, readerOf(all[0].bytes));
  const packed = await openBlocks(wasm, ranges, blocks);
  return new Table(packed, (call) => ranges.attempt(call, all));
}

/**
 * Opens a file that was built with `--prefer smallest` where it lies. Queries read the blocks that they
 * need.
 *
 * @example
 * const sea = await openPackedTable("https://example.org/sea.scube");
 * const [temperature] = await sea.eval([-30, 40, 250, 14.5]);
 */
export async function openPackedTable(
  source: PackedSource,
  options: TableOptions = {},
): Promise<PackedTable> {
  const blocks = cacheBlocksOf(options, CACHE_BLOCKS);
  const [read, wasm] = [readerOf(source), await loadModule(options)];
  const ranges = new Ranges(wasm, read);
  return new PackedTable(await openBlocks(wasm, ranges, blocks), ranges);
}

async function openBlocks(wasm: Wasm, ranges: Ranges, blocks: number): Promise<Handle> {
  const { functions, scratch } = wasm;
  const reader = functions.supercube_range_reader();
  // With no room it tells the length of the head, and with room for that all that it needs.
  const measure = (at: number, len: number): Promise<number> =>
    ranges.run(
      () => {
        const status = functions.supercube_table_memory_len(reader, 0, at, len, blocks, scratch);
        return status === NO_ROOM ? 0 : status;
      },
      () => new Uint32Array(wasm.buffer, scratch, 1)[0],
    );
  const head = new Handle(wasm, await measure(scratch, 0));
  const handle = new Handle(wasm, await measure(head.at, head.room).finally(head.free));
  const memory = handle.at + HANDLE_LEN;
  const open = (): number =>
    functions.supercube_table_open_packed(handle.at, reader, 0, memory, handle.room);
  await ranges.run(open, () => undefined).catch((error) => (handle.free(), Promise.reject(error)));
  return handle;
}

/**
 * Several continuous functions over one grid, from {@link openTable}.
 *
 * A point has a world coordinate for each axis, x first, and then one for the frames if there are any.
 */
class Table extends TableHead {
  readonly #run: (call: () => number) => void;

  /** @internal */
  constructor(handle: Handle, run: (call: () => number) => void) {
    super(handle);
    this.#run = run;
  }

  /** Each channel's value at a point. It is NaN if it depends on a missing sample. */
  eval(point: ArrayLike<number>, options: QueryOptions = {}): number[] {
    const query = this.query(options);
    this.#run(() => query.ask(point, false));
    return [...query.values()];
  }

  /** Each channel's derivative along each coordinate of a point. */
  gradient(point: ArrayLike<number>, options: QueryOptions = {}): number[][] {
    const query = this.query(options);
    this.#run(() => query.ask(point, true));
    return query.gradients();
  }

  /** The values at points that follow one another, with each point's channels together. */
  evalMany(points: Float32Array | Float64Array, options: QueryOptions = {}): Float32Array {
    const batch = this.query(options).batch(points);
    this.#run(batch.resume);
    return batch.values;
  }
}

/**
 * As a {@link Table}, from {@link openPackedTable}. A query whose blocks cannot be read or are damaged
 * rejects with a {@link SupercubeError}, and others still work.
 */
class PackedTable extends TableHead {
  readonly #ranges: Ranges;

  /** @internal */
  constructor(handle: Handle, ranges: Ranges) {
    super(handle);
    this.#ranges = ranges;
  }

  /** See {@link Table.eval}. */
  async eval(point: ArrayLike<number>, options: QueryOptions = {}): Promise<number[]> {
    const [query, copy] = [this.query(options), Array.from(point)];
    return this.#ranges.run(query.ask.bind(null, copy, false), () => [...query.values()]);
  }

  /** See {@link Table.gradient}. */
  async gradient(point: ArrayLike<number>, options: QueryOptions = {}): Promise<number[][]> {
    const [query, copy] = [this.query(options), Array.from(point)];
    return this.#ranges.run(query.ask.bind(null, copy, true), query.gradients);
  }

  /** See {@link Table.evalMany}. Points in one block are taken together. */
  async evalMany(
    points: Float32Array | Float64Array,
    options: QueryOptions = {},
  ): Promise<Float32Array> {
    const batch = this.query(options).batch(points.slice());
    // The bytes that a run fetches are kept until it ends, so each run ends after the points that one
    // point's blocks answer.
    while (this.#ranges.attempt(batch.resume)) await this.#ranges.run(batch.next, () => undefined);
    return batch.values;
  }
}

export type { PackedTable, Table };
