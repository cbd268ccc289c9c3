/** The camera that turns around a volume. Places are in the world, from the first sample. */

import type { Field } from "../reader/index.js";
import type { Pair } from "./view.js";

export type Vector = number[];

/** The eye's distance, in radii of the volume. */
export const DISTANCE = 4;
const RADIANS_A_PIXEL = 0.008;

/** The sum of some vectors, each times its weight. */
function sum(...terms: [number, readonly number[]][]): Vector {
  return [0, 1, 2].map((i) => terms.reduce((all, [weight, vector]) => all + weight * vector[i], 0));
}

export class Orbit {
  readonly centre: Vector;
  readonly radius: number;
  #azimuth = 0.96;
  #elevation = 0.42;
  #zoom = 1;

  constructor(field: Field) {
    const half = field.shape.map((size) => (size - 1) / 2);
    this.centre = sum(...field.axes.map((axis, i): [number, Vector] => [half[i], [...axis]]));
    this.radius = Math.hypot(...field.axes.map((axis, i) => half[i] * Math.hypot(...axis))) || 1;
  }

  /** The directions to the right, up and to the eye. */
  get axes(): Vector[] {
    const [sin, cos] = [Math.sin(this.#azimuth), Math.cos(this.#azimuth)];
    const [rise, run] = [Math.sin(this.#elevation), Math.cos(this.#elevation)];
    return [
      [-sin, cos, 0],
      [-rise * cos, -rise * sin, run],
      [run * cos, run * sin, rise],
    ];
  }

  /** What turns the tangent of an angle from the line of sight into clip coordinates. */
  magnification(screen: Pair): Vector {
    return screen.map((len) => (1.25 * DISTANCE * this.#zoom * Math.min(...screen)) / len);
  }

  /** The eye, and a place that it sees at a pixel. */
  sight(pixel: Pair, screen: Pair): [Vector, Vector] {
    const [right, up, back] = this.axes;
    const [x, y] = this.magnification(screen).map(
      (factor, i) => (((2 * pixel[i]) / screen[i] - 1) / factor) * DISTANCE * this.radius,
    );
    return [
      sum([1, this.centre], [DISTANCE * this.radius, back]),
      sum([1, this.centre], [x, right], [-y, up]),
    ];
  }

  turn([right, down]: Pair): void {
    this.#azimuth -= right * RADIANS_A_PIXEL;
    this.#elevation = Math.min(Math.max(this.#elevation + down * RADIANS_A_PIXEL, -1.57), 1.57);
  }

  /** A factor of 0 fits the whole volume. */
  zoom(factor: number): void {
    this.#zoom = factor ? Math.min(Math.max(this.#zoom * factor, 0.5), 16) : 1;
  }
}
