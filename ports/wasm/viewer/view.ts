/** Which plane of the grid is in a pane, and where. Places in the plane are in even coordinates. */

import type { Space } from "./space.js";
import { clamp, mainAxis, type Pair, pair, type Vector } from "./vector.js";

/** The closest zoom leaves so many grid steps in sight. */
const FEWEST_STEPS = 4;

/** The part of a pane that is for the picture, in CSS pixels. */
export interface Frame {
  start: Pair;
  size: Pair;
}

export class View {
  /** The grid's axis that the plane cuts. */
  readonly axis: number;
  /** The grid's axes that run across and up the screen. */
  readonly plane: Pair;
  /** The last sample along each of them. */
  readonly last: Pair;
  /** The length of a grid step in the scene, negative where the grid runs against the screen. */
  readonly step: Pair;
  /** The plane's width and height in the scene. */
  readonly extent: Pair;
  frame: Frame = { start: [0, 0], size: [1, 1] };
  /** The width and height that fill the frame. Linked slices share them, and so have one scale. */
  fitted: Pair;
  #centre: Pair;
  #zoom = 1;

  /** `across` is the number of the world's axis that the plane cuts. */
  constructor(
    readonly space: Space,
    across: number,
  ) {
    const { order, steps, head, stretch } = space;
    this.axis = order[across];
    this.plane = [order[across === 0 ? 1 : 0], order[across === 2 ? 1 : 2]];
    this.last = pair((i) => space.last[this.plane[i]]);
    this.#centre = pair((i) => this.last[i] / 2);
    const [right, up] = this.plane.map((axis) => steps[axis]);
    this.step = [
      Math.sign(right[mainAxis(right)]) * Math.hypot(...right),
      (head.axes[this.plane[1]]?.rises ? -1 : 1) *
        Math.sign(stretch[this.plane[1]]) *
        Math.hypot(...up),
    ];
    this.fitted = this.extent = pair((i) => Math.abs(this.step[i]) * Math.max(this.last[i], 1));
  }

  /** The pixels in a grid step along each axis of the screen. */
  get scale(): Pair {
    const fits = pair((i) => this.frame.size[i] / this.fitted[i]);
    const fit = this.space.dimensions === 1 ? fits[0] : Math.min(...fits);
    return pair((i) => this.step[i] * fit * this.#zoom);
  }

  get #middle(): Pair {
    return pair((i) => this.frame.start[i] + this.frame.size[i] / 2);
  }

  /** A function that takes a place to the screen, for many places. */
  get projection(): (place: Pair) => Pair {
    const [middle, { scale }] = [this.#middle, this];
    return (place) => pair((i) => middle[i] + (place[i] - this.#centre[i]) * scale[i]);
  }

  /** The places at the top left and the bottom right of what is in sight. */
  get inSight(): [Pair, Pair] {
    const { start, size } = this.frame;
    const end = pair((i) => start[i] + size[i]);
    return [this.#inside(this.#toPlane(start)), this.#inside(this.#toPlane(end))];
  }

  /** The pixel of a point of the grid. */
  toScreen(point: Vector): Pair {
    return this.projection(this.#placeOf(point));
  }

  /** A point of the grid, moved within the plane to a pixel. */
  moved(point: Vector, pixel: Pair): Vector {
    const [place, result] = [this.#inside(this.#toPlane(pixel)), [...point]];
    this.plane.forEach((axis, i) => (result[axis] = this.space.toGrid(axis, place[i])));
    return result;
  }

  /** A point of the grid, moved by samples to the right and down, and kept in sight. */
  stepped(point: Vector, steps: Pair): Vector {
    const moved = point.map(Math.round);
    this.plane.forEach((axis, i) => (moved[axis] += steps[i] * Math.sign(this.step[i])));
    this.follow(this.space.inside(moved));
    return this.space.inside(moved);
  }

  /** Brings a point into sight. */
  follow(point: Vector): void {
    if (this.#zoom > 1 && !this.#isInSight(point)) this.#centre = this.#placeOf(point);
  }

  /** The pixel to zoom around: a point's, unless that is out of sight. */
  pivot(point: Vector): Pair {
    return this.#isInSight(point) ? this.toScreen(point) : this.#middle;
  }

  pan(pixels: Pair): void {
    const { scale } = this;
    // The picture goes no further than until its edge meets the frame's.
    const room = pair((i) => Math.min(this.frame.size[i] / Math.abs(scale[i]), this.last[i]) / 2);
    this.#centre = pair((i) =>
      clamp(this.#centre[i] - pixels[i] / scale[i], room[i], this.last[i] - room[i]),
    );
  }

  /** Zooms around a pixel, which stays where it is. A factor of 0 fits the whole plane. */
  zoom(factor: number, pixel: Pair): void {
    const [place, most] = [
      this.#toPlane(pixel),
      Math.max(...this.last, FEWEST_STEPS) / FEWEST_STEPS,
    ];
    this.#zoom = clamp(this.#zoom * factor, 1, most);
    const moved = this.projection(place);
    this.pan(pair((i) => pixel[i] - moved[i]));
  }

  #isInSight(point: Vector): boolean {
    const { start, size } = this.frame;
    return this.toScreen(point).every(
      (at, i) => at >= start[i] - 1 && at <= start[i] + size[i] + 1,
    );
  }

  #placeOf(point: Vector): Pair {
    return pair((i) => this.space.toEven(this.plane[i], point[this.plane[i]]));
  }

  #toPlane(pixel: Pair): Pair {
    const [middle, { scale }] = [this.#middle, this];
    return pair((i) => this.#centre[i] + (pixel[i] - middle[i]) / scale[i]);
  }

  #inside(place: Pair): Pair {
    return pair((i) => clamp(place[i], 0, this.last[i]));
  }
}
