/**
 * Where a grid lies, and in what proportions it is drawn.
 *
 * *Even coordinates* run from 0 to an axis's last sample as the grid's do, but in proportion to the
 * world's. For samples at 0, 10 and 40 m, they are 0, 0.5 and 2. The *scene* is the world, measured from
 * the first sample, with axes of unlike units brought to like lengths.
 */

import type { Head, Labelled } from "./head.js";
import { AXES, clamp, dot, inverse, mainAxis, sum, type Vector } from "./vector.js";

const IDENTITY = AXES.map((row) => AXES.map((column) => Number(row === column)));
/** For each of the world's axes, the patient's side towards which it falls, and grows. */
const SIDES: Record<string, string[]> = { RAS: ["LR", "PA", "IS"], LPS: ["RL", "AP", "IS"] };
/** The lengths of axes that cannot be compared. */
const PROPORTIONS = [1, 0.7, 0.4];
/** A depth and a pressure grow downwards. */
const DOWNWARDS = { names: /^depth/i, units: /^(h?Pa|[md]bar|mb|millibars?)$/ };

export class Space {
  readonly dimensions: number;
  /** The last sample along each of three axes. */
  readonly last: Vector;
  /** In the scene, a step along each axis of even coordinates. */
  readonly steps: Vector[];
  /** The rows that take a place in the scene to even coordinates. */
  readonly rows: Vector[];
  /** From the world's lengths to the scene's. It is negative along an axis that is turned over. */
  readonly stretch = [1, 1, 1];
  /** Whether each axis of the grid runs along the world's of the same number. */
  readonly isAligned: boolean;
  /** The letters of a patient's sides, for a scan. */
  readonly sides?: string[];
  /** The grid's axis that lies nearest to each of a scan's, or else 0, 1 and 2. */
  readonly order = AXES;
  /** The even coordinate of each sample of an uneven axis. */
  readonly places: (number[] | undefined)[];
  readonly #origin: Vector;
  readonly #worldSteps: Vector[];

  /** The head may be replaced by another of the same grid. */
  constructor(public head: Head) {
    const { axes, system } = head;
    this.dimensions = axes.length;
    this.last = AXES.map((axis) => (axes[axis]?.size ?? 1) - 1);
    const own = AXES.map((axis) => (this.last[axis] > 0 && axes[axis].coordinates) || undefined);
    this.#origin = AXES.map((axis) => own[axis]?.[0] ?? head.origin[axis] ?? NaN);
    this.#worldSteps = own.map((list, axis) =>
      list
        ? sum([(list[this.last[axis]] - list[0]) / this.last[axis], IDENTITY[axis]])
        : (axes[axis]?.step.map((part) => part ?? NaN) ?? IDENTITY[axis]),
    );
    this.places = own.map((list, axis) =>
      list?.slice(0, axes[axis].size).map((at) => (at - list[0]) / this.#worldSteps[axis][axis]),
    );
    const isUsable = this.#worldSteps.every((step) => Math.hypot(...step) > 0);
    const steps = isUsable ? this.#worldSteps : IDENTITY;
    this.isAligned =
      isUsable &&
      axes.every((_, a) => Math.abs(steps[a][a]) > (1 - 1e-9) * Math.hypot(...steps[a]));
    this.sides = isUsable && axes.length > 1 ? SIDES[system] : undefined;
    if (this.isAligned && !this.sides) this.#evenOut(steps);
    this.steps = steps.map((step) => step.map((part, i) => part * this.stretch[i]));
    this.rows = inverse(this.steps);
    const order = AXES.map((world) => steps.findIndex((step) => mainAxis(step) === world));
    if (this.sides && axes.length === 3 && !order.includes(-1)) this.order = order;
  }

  /** Degrees and hectopascals have no common scale, and nor have an engine's speed and its load. */
  #evenOut(steps: Vector[]): void {
    const lengths = AXES.map((axis) => Math.abs(steps[axis][axis]) * Math.max(this.last[axis], 1));
    const kind = (axis: number): string => this.label(axis).unit.replace(/^(°|degree).*/, "°");
    for (let axis = 1; axis < this.dimensions; axis++) {
      const ratio = lengths[axis] / lengths[0];
      // With no units to go by, a sliver or very unlike steps are taken for unlike units.
      const isFar = (ratio: number, most: number): boolean => ratio > most || ratio < 1 / most;
      const stepRatio = Math.abs(steps[axis][axis] / steps[0][0]);
      const isOdd = !kind(axis) && isFar(ratio, 5) && isFar(stepRatio, 10);
      if (isOdd || kind(axis) !== kind(0)) this.stretch[axis] = PROPORTIONS[axis] / ratio;
    }
    const { name, unit } = this.label(2);
    if (DOWNWARDS.names.test(name) || DOWNWARDS.units.test(unit)) this.stretch[2] *= -1;
  }

  /** The name and the unit of one of the world's axes. */
  label(axis: number): Omit<Labelled, "coordinates"> {
    const { axes, system, worldUnit } = this.head;
    const own = this.isAligned ? axes[axis] : undefined;
    const isAngle = system === "geographic" && axis < 2;
    const unit = own?.unit || (isAngle ? ["°E", "°N"][axis] : worldUnit);
    return {
      name: own?.name || (isAngle ? ["lon", "lat"] : "xyz")[axis],
      unit: unit.replace(/^degrees?_?([en])(ast|orth)?$/i, (_, side) => `°${side.toUpperCase()}`),
    };
  }

  toEven(axis: number, grid: number): number {
    const places = this.places[axis];
    if (!places) return grid;
    const cell = clamp(Math.floor(grid), 0, places.length - 2);
    return places[cell] + (grid - cell) * (places[cell + 1] - places[cell]);
  }

  toGrid(axis: number, even: number): number {
    const places = this.places[axis];
    if (!places) return even;
    let [cell, end] = [0, places.length - 1];
    while (end - cell > 1) {
      const middle = (cell + end) >> 1;
      if (places[middle] <= even) cell = middle;
      else end = middle;
    }
    return cell + (even - places[cell]) / (places[end] - places[cell]);
  }

  toWorld(point: Vector): Vector {
    return sum([1, this.#origin], [1, this.#along(this.#worldSteps, point)]);
  }

  toScene(point: Vector): Vector {
    return this.#along(this.steps, point);
  }

  fromScene(place: Vector): Vector {
    return this.rows.map((row, axis) => this.toGrid(axis, dot(row, place)));
  }

  /** The even coordinate at a world coordinate, along an aligned axis. */
  evenAt(axis: number, world: number): number {
    return (world - this.#origin[axis]) / this.#worldSteps[axis][axis];
  }

  /** The reverse of {@link Space.evenAt}. */
  worldAt(axis: number, even: number): number {
    return this.#origin[axis] + even * this.#worldSteps[axis][axis];
  }

  /** The shortest step in the world along one of its axes, roughly. */
  fineness(axis: number): number {
    return Math.hypot(...this.#worldSteps.map((step) => step[axis])) / (this.places[axis] ? 10 : 1);
  }

  /** The patient's side that a direction in the scene points to. */
  sideOf(direction: Vector): string {
    const axis = mainAxis(direction);
    return this.sides?.[axis][Number(direction[axis] > 0)] ?? "";
  }

  inside(point: Vector): Vector {
    return point.map((at, axis) => clamp(at, 0, this.last[axis]));
  }

  #along(steps: Vector[], point: Vector): Vector {
    return sum(
      ...steps.map((step, axis): [number, Vector] => [this.toEven(axis, point[axis]), step]),
    );
  }
}
