/** The camera that turns around a volume. Places are in the scene. */

import type { Space } from "./space.js";
import { clamp, dot, type Pair, pair, sum, type Vector } from "./vector.js";

/** The eye's distance, in radii of the volume. */
export const DISTANCE = 4;
const RADIANS_A_PIXEL = 0.008;

/** What lies further along the normal than the offset is cut away. */
export interface Clip {
  normal: Vector;
  offset: number;
}

export class Orbit {
  readonly centre: Vector;
  readonly radius: number;
  /** At first they are those of `supercube render`. */
  #azimuth = 0.96;
  #elevation = 0.42;
  #zoom = 1;

  constructor(space: Space) {
    this.centre = sum([0.5, space.toScene(space.last)]);
    this.radius =
      Math.hypot(...space.steps.map((step, i) => space.last[i] * Math.hypot(...step))) / 2 || 1;
    // A patient should face the eye, and a map have north at the back.
    if (space.head.system === "LPS") this.#azimuth += Math.PI;
    else if (space.head.system !== "RAS" && space.stretch[2] !== 1) this.#azimuth = -2;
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

  get eye(): Vector {
    return sum([1, this.centre], [DISTANCE * this.radius, this.axes[2]]);
  }

  /** What turns the tangent of an angle from the line of sight into clip coordinates. */
  magnification(screen: Pair): Pair {
    return pair((i) => (0.99 * DISTANCE * this.#zoom * Math.min(...screen)) / screen[i]);
  }

  /** The direction in which a pixel looks. It goes one unit ahead. */
  sight(pixel: Pair, screen: Pair): Vector {
    const [right, up, back] = this.axes;
    const [x, y] = this.magnification(screen).map(
      (factor, i) => ((2 * pixel[i]) / screen[i] - 1) / factor,
    );
    return sum([x, right], [-y, up], [-1, back]);
  }

  toScreen(place: Vector, screen: Pair): Pair {
    const [x, y, z] = this.axes.map((axis) => dot(axis, sum([1, place], [-1, this.eye])));
    return pair((i) => (screen[i] / 2) * (1 + (this.magnification(screen)[i] * [x, -y][i]) / -z));
  }

  turn([right, down]: Pair): void {
    this.#azimuth -= right * RADIANS_A_PIXEL;
    this.#elevation = clamp(this.#elevation + down * RADIANS_A_PIXEL, -1.57, 1.57);
  }

  /** A factor of 0 fits the whole volume. */
  zoom(factor: number): void {
    this.#zoom = factor ? clamp(this.#zoom * factor, 0.5, 16) : 1;
  }
}
