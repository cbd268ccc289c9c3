/** Which plane of the grid is on the screen, and where. */

import type { Field } from "../reader/index.js";

export type Pair = [number, number];

const MARGIN = 0.94;
/** The closest zoom leaves so many grid steps in sight. */
const FEWEST_STEPS = 4;

export function pair(make: (i: number) => number): Pair {
  return [make(0), make(1)];
}

function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

export class View {
  /** The grid's axes that run across and up the screen. */
  readonly plane: Pair;
  /** The last sample along each of them. */
  readonly last: Pair;
  /** The slice's place on the axis that it cuts. */
  at: number;
  /** The point of the plane whose value is read out. */
  probe: Pair;
  /** The size of the stage in CSS pixels. */
  screen: Pair = [1, 1];

  readonly #shape: readonly number[];
  /** The length of a grid step in the world, negative where the grid runs against the screen. */
  readonly #step: Pair;
  #centre: Pair;
  #zoom = 1;

  constructor(
    field: Field,
    readonly axis: number,
  ) {
    this.#shape = field.shape;
    this.plane = [axis === 0 ? 1 : 0, axis === 2 ? 1 : 2];
    this.last = pair((i) => (field.shape[this.plane[i]] ?? 1) - 1);
    this.at = Math.floor(this.lastSlice / 2);
    this.#centre = pair((i) => this.last[i] / 2);
    this.probe = pair((i) => Math.floor(this.#centre[i]));

    const step = pair((i) => {
      const vector = field.axes[this.plane[i]] ?? [1];
      const main = vector.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
      const length = Math.sign(main) * Math.hypot(...vector);
      return Number.isFinite(length) && length !== 0 ? length : 1;
    });
    // The world's axes point up, but a picture that has no place in it begins with its top row.
    const isPicture =
      field.shape.length === 2 && step[1] === 1 && field.origin.every((at) => at === 0);
    this.#step = [step[0], isPicture ? step[1] : -step[1]];
  }

  get lastSlice(): number {
    return (this.#shape[this.axis] ?? 1) - 1;
  }

  /** The pixels in a grid step along each axis of the screen. */
  get scale(): Pair {
    const fits = pair((i) => this.screen[i] / Math.abs(this.#step[i] * Math.max(this.last[i], 1)));
    const fit = this.#shape.length === 1 ? fits[0] : Math.min(...fits);
    return pair((i) => this.#step[i] * fit * MARGIN * this.#zoom);
  }

  toScreen(place: Pair, scale = this.scale): Pair {
    return pair((i) => this.screen[i] / 2 + (place[i] - this.#centre[i]) * scale[i]);
  }

  toPlane(pixel: Pair): Pair {
    return pair((i) => this.#centre[i] + (pixel[i] - this.screen[i] / 2) / this.scale[i]);
  }

  /** A place in the plane as a point of three axes. */
  point(place: Pair): number[] {
    const point = [this.at, this.at, this.at];
    this.plane.forEach((axis, i) => (point[axis] = place[i]));
    return point;
  }

  inside(place: Pair): Pair {
    return pair((i) => clamp(place[i], 0, this.last[i]));
  }

  moveSlice(steps: number): void {
    this.at = clamp(this.at + steps, 0, this.lastSlice);
  }

  /** Moves the probe by samples to the right and down, and keeps it in sight. */
  moveProbe(steps: Pair): void {
    this.probe = this.inside(
      pair((i) => Math.round(this.probe[i]) + steps[i] * Math.sign(this.#step[i])),
    );
    const pixel = this.toScreen(this.probe);
    if (pixel.some((at, i) => at < 0 || at > this.screen[i])) this.#centre = this.probe;
  }

  pan(pixels: Pair): void {
    this.#centre = this.inside(pair((i) => this.#centre[i] - pixels[i] / this.scale[i]));
  }

  /** Zooms around a pixel, which stays where it is. A factor of 0 fits the whole plane. */
  zoom(factor: number, pixel = this.toScreen(this.probe)): void {
    const place = this.toPlane(pixel);
    this.#zoom = clamp(this.#zoom * factor, 1, Math.max(...this.last, FEWEST_STEPS) / FEWEST_STEPS);
    const moved = this.toScreen(place);
    this.pan(pair((i) => pixel[i] - moved[i]));
    if (this.#zoom === 1) this.#centre = pair((i) => this.last[i] / 2);
  }
}
