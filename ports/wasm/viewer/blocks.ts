/** A packed field that stays where it lies. Its overview shows until the blocks in sight have arrived. */

import { Ranges } from "../reader/packed/ranges.js";
import type { ReadRange } from "../reader/packed/source.js";
import { type Field, nextVersion, Octree, Opened, type Plane, type Reading } from "./field.js";
import { functions, made, scratch, wasm } from "./module.js";
import type { Vector } from "./vector.js";

/** The samples in the blocks of one picture. Past that, it shows the overview until it is zoomed. */
const MOST_IN_SIGHT = 2 ** 24;
const MOST_REQUESTS = 1024;
const AT_ONCE = 6;
/** The picture is drawn again no more often than this while blocks arrive. */
const REDRAW_MS = 150;
const RETRY_MS = 5000;

export interface Listener {
  onChange(): void;
  onError(error: unknown): void;
}

export class Blocks implements Field {
  version = nextVersion();
  /** The overview, where there is a picture in space. */
  readonly solid?: Octree;
  /** Whether a picture has too many blocks in sight. */
  isTooWide = false;
  /** A point in each block that is in sight but has not arrived, by the block's name. */
  #wanted = new Map<string, Vector>();
  readonly #busy = new Set<string>();
  readonly #failed = new Set<string>();
  #isPictureCoarse = true;
  #timer?: number;
  #isClosed = false;

  private constructor(
    readonly opened: Opened,
    private readonly ranges: Ranges,
    private readonly last: Vector,
    private readonly listener: Listener,
    private readonly fetchesBlocks: boolean,
  ) {
    const overview = made("overview", opened.handle);
    if (overview.length > 0) this.solid = new Octree(overview);
  }

  /** Without `fetchesBlocks` it is only the overview, for a file that is on its way whole. */
  static async open(
    read: ReadRange,
    last: Vector,
    listener: Listener,
    fetchesBlocks: boolean,
  ): Promise<Blocks> {
    // A volume has three pictures, and the probe may need a few blocks more.
    const [ranges, room] = [new Ranges(wasm, read), (last[2] > 0 ? 3.25 : 1.5) * MOST_IN_SIGHT];
    const open = (): number =>
      functions.supercube_view_open_blocks(scratch, fetchesBlocks ? room : 0);
    return ranges.run(open, () => new Blocks(new Opened(), ranges, last, listener, fetchesBlocks));
  }

  get error(): number {
    const { fileError, overviewError } = this.opened;
    return this.#isPictureCoarse ? Math.max(fileError, overviewError) : fileError;
  }

  /** The blocks in sight that have not arrived. */
  get waiting(): number {
    return this.#wanted.size;
  }

  /** Fetches the blocks of these pictures, and of the probe first. Those asked for before are dropped. */
  want(planes: Plane[], probe: Vector): void {
    const sights = planes.map((plane) => this.#blocksOf(plane));
    const lacking = (points: Vector[]): Vector[] => points.filter((point) => !this.#has(point));
    const absent = lacking(sights.flatMap((points) => points ?? []));
    this.isTooWide = sights.includes(undefined);
    this.#isPictureCoarse = this.isTooWide || absent.length > 0 || this.#timer !== undefined;
    const points = [...lacking([this.#blockAt(probe)]), ...absent];
    this.#wanted = new Map(points.map((point) => [String(point), point]));
    if (this.fetchesBlocks) this.#fetch();
  }

  sample(plane: Plane, isCoarse = !this.#blocksOf(plane)): Float32Array {
    wasm.check(functions.supercube_view_set_coarse(this.opened.handle, Number(isCoarse)));
    return this.opened.sample(plane);
  }

  read(point: Vector): Reading {
    if (this.#has(point)) {
      wasm.check(this.opened.probe(point));
      return this.opened.reading(this.opened.fileError);
    }
    const [value] = this.sample(
      { axes: [0, 1], at: point[2], places: [[point[0]], [point[1]]] },
      true,
    );
    return { value, error: this.opened.overviewError };
  }

  close(): void {
    this.#isClosed = true;
    this.#wanted.clear();
    clearTimeout(this.#timer);
    this.solid?.close();
    functions.supercube_view_close(this.opened.handle);
  }

  /** The first sample of the block that has a coordinate. */
  #startOf(axis: number, at: number): number {
    const [edge, last] = [this.opened.blockEdges[axis], this.last[axis]];
    // The last sample stands for itself, since along a periodic axis it may lie in another block.
    return Math.fround(at) >= last ? last : Math.floor(Math.max(Math.fround(at), 0) / edge) * edge;
  }

  #blockAt(point: Vector): Vector {
    return point.map((at, axis) => this.#startOf(axis, at));
  }

  /** The first sample of each block in a picture, from its middle outwards, unless they are too many. */
  #blocksOf({ axes, at, places }: Plane): Vector[] | undefined {
    const [columns, rows] = places.map((own, i) => [
      ...new Set(own.map((place) => this.#startOf(axes[i], place))),
    ]);
    const most = MOST_IN_SIGHT / this.opened.blockEdges.reduce((all, edge) => all * edge);
    if (columns.length * rows.length > Math.min(most, MOST_REQUESTS)) return undefined;
    const blocks = rows.flatMap((row, y) =>
      columns.map((column, x) => {
        const point = this.#blockAt([at, at, at]);
        [point[axes[0]], point[axes[1]]] = [column, row];
        return {
          point,
          distance: Math.hypot(x + 0.5 - columns.length / 2, y + 0.5 - rows.length / 2),
        };
      }),
    );
    return blocks.sort((a, b) => a.distance - b.distance).map(({ point }) => point);
  }

  #load(point: Vector): number {
    return this.#isClosed ? 0 : functions.supercube_view_load(this.opened.handle, ...point);
  }

  #has(point: Vector): boolean {
    return functions.supercube_view_has(this.opened.handle, ...point) === 1;
  }

  #fetch(): void {
    for (const [name, point] of this.#wanted) {
      if (this.#busy.size >= AT_ONCE) return;
      if (this.#busy.has(name) || this.#failed.has(name)) continue;
      this.#busy.add(name);
      this.ranges
        .run(this.#load.bind(this, point), () => this.#wanted.delete(name))
        .then(
          () => this.#showSoon(),
          (error) => {
            this.#failed.add(name);
            setTimeout(() => this.#failed.delete(name), RETRY_MS);
            if (!this.#isClosed) this.listener.onError(error);
          },
        )
        .finally(() => {
          this.#busy.delete(name);
          this.#fetch();
        });
    }
  }

  #showSoon(): void {
    if (this.#isClosed) return;
    this.#timer ??= setTimeout(() => {
      [this.#timer, this.version] = [undefined, nextVersion()];
      this.listener.onChange();
    }, REDRAW_MS);
  }
}
