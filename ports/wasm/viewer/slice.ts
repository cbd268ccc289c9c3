/** A pane with a slice of a volume, a 2D field or a graph. */

import { paint } from "./colours.js";
import { context, type Context, reset, sizeOf, watcher } from "./dom.js";
import { Octree, type Plane } from "./field.js";
import { listen } from "./gestures.js";
import { drawMarks, heightOf } from "./marks.js";
import type { Space } from "./space.js";
import { INK, type Pointer, type Stage } from "./stage.js";
import { type Pair, pair } from "./vector.js";
import { View } from "./view.js";

/** The most points that the pictures together ask of the field. Larger pictures are stretched. */
const MOST_POINTS = 750_000;
const MOST_CELLS = 100_000;
/** The pixels around the picture, at the left and the top, and then at the right and the bottom. */
const MARGINS = { rulers: [54, 28, 16, 33], letters: [20, 22, 20, 22] };

export class Slice {
  view!: View;
  /** What was last drawn. */
  plane?: Plane;
  /** The cells in sight, or `undefined` if they are too many. */
  cells? = 0;
  readonly #picture: Context;
  readonly #overlay: Context;
  readonly #areValuesStale = watcher();
  readonly #isPictureStale = watcher();
  #pointer!: Pointer;
  #values: Float32Array = new Float32Array();

  /** `across` is the number of the world's axis that it cuts. */
  constructor(
    readonly across: number,
    onChange: () => void,
  ) {
    [this.#picture, this.#overlay] = [context(`picture-${across}`), context(`overlay-${across}`)];
    new ResizeObserver(onChange).observe(this.#picture.canvas);
    const isVolume = (): boolean => this.view.space.dimensions === 3;
    const under = (pixel: Pair): number[] => this.view.moved(this.#pointer.cursor, pixel);
    const click = (pixel: Pair): void =>
      this.#pointer.set(isVolume() ? under(pixel).map(Math.round) : under(pixel));
    listen(
      this.#picture.canvas,
      {
        hover: (pixel) => (this.#pointer.hovered = pixel && under(pixel)),
        click,
        drag: (by, to, isOther) => (isVolume() && !isOther ? click(to) : this.view.pan(by)),
        zoom: (factor, around) => this.zoom(factor, around),
        arrow: (steps) =>
          this.#pointer.set(
            this.view.stepped(this.#pointer[isVolume() ? "cursor" : "probe"], steps),
          ),
        page: (steps) => {
          const { space, axis } = this.view;
          this.#pointer.set(
            space.inside(this.#pointer.cursor.map((at, a) => (a === axis ? at + steps : at))),
          );
        },
      },
      onChange,
    );
  }

  start(space: Space, pointer: Pointer): void {
    [this.view, this.#pointer] = [new View(space, this.across), pointer];
  }

  zoom(factor: number, around = this.view.pivot(this.#pointer.cursor)): void {
    this.view.zoom(factor, around);
  }

  /** Takes the pane's size, and the extent that is to fill it. */
  measure(fitted = this.view.extent): void {
    const [screen, { view }] = [sizeOf(this.#picture), this];
    const margins = view.space.sides ? MARGINS.letters : MARGINS.rulers;
    const size = pair((i) => Math.max(screen[i] - margins[i] - margins[i + 2], 8));
    [view.frame, view.fitted] = [{ start: pair((i) => margins[i]), size }, fitted];
    view.pan([0, 0]);
  }

  /** `sharers` is the number of pictures on show. */
  draw(stage: Stage, sharers: number): void {
    const [{ view }, { field, space, look, showsCells }] = [this, stage];
    const [from, to] = view.inSight;
    const [start, end] = [from, to].map(view.projection);
    const extent = pair((i) => Math.max(end[i] - start[i], 2));
    const density = Math.min(
      devicePixelRatio,
      Math.sqrt(MOST_POINTS / sharers / extent[0] / extent[1]),
    );
    const size: Pair =
      space.dimensions === 1
        ? [Math.ceil(4 * extent[0]), 1]
        : pair((i) => Math.ceil(extent[i] * density));
    const at = stage.pointer.cursor[view.axis];

    const hasNewValues = this.#areValuesStale(field.version, view.plane, at, from, to, size);
    if (hasNewValues) {
      const along = (i: number): number[] =>
        Array.from({ length: size[i] }, (_, pixel) =>
          space.toGrid(view.plane[i], from[i] + ((to[i] - from[i]) * (pixel + 0.5)) / size[i]),
        );
      this.plane = { axes: view.plane, at, places: [along(0), along(1)] };
      this.#values = field.sample(this.plane);
    }
    if (this.#isPictureStale(look, showsCells, start, sizeOf(this.#picture)) || hasNewValues) {
      reset(this.#picture);
      if (space.dimensions === 1) {
        this.#drawGraph(stage, start[0], extent[0]);
      } else {
        const cells = look.hasRelief ? Math.abs(to[0] - from[0]) || 1 : 0;
        const canvas = new OffscreenCanvas(...size);
        canvas.getContext("2d")?.putImageData(paint(this.#values, size, look, cells), 0, 0);
        // Missing samples are clear, and so show this.
        Object.assign(this.#picture, { fillStyle: "#1a1f2b" }).fillRect(...start, ...extent);
        this.#picture.drawImage(canvas, ...start, ...extent);
      }
      this.cells = showsCells && field instanceof Octree ? this.#drawCells(field, at) : 0;
    }
    drawMarks(this.#overlay, view, stage);
  }

  #drawGraph({ look }: Stage, start: number, width: number): void {
    const [picture, values] = [this.#picture, this.#values];
    picture.beginPath();
    values.forEach((value, index) => {
      const [x, y] = [
        start + (width * (index + 0.5)) / values.length,
        heightOf(this.view, look, value),
      ];
      picture[Number.isNaN(values[index - 1]) ? "moveTo" : "lineTo"](x, y);
    });
    Object.assign(picture, { strokeStyle: INK.accent, lineWidth: 1.5 }).stroke();
  }

  /** Outlines the cells in sight and returns their number, unless they are too many to see. */
  #drawCells(field: Octree, at: number): number | undefined {
    const [picture, { space, plane, axis, frame, scale, projection, inSight }] = [
      this.#picture,
      this.view,
    ];
    // A slice on a face would meet the cells of both sides.
    const within = Math.max(Math.min(at + 0.5, space.last[axis] - 0.5), 0);
    const [min, max] = [Math.min, Math.max].map((pick) => {
      const corner = [within, within, within];
      plane.forEach(
        (own, i) => (corner[own] = space.toGrid(own, pick(inSight[0][i], inSight[1][i]))),
      );
      return corner;
    });
    const cells = field.cells(min, max, MOST_CELLS);
    picture.beginPath();
    picture.rect(...frame.start, ...frame.size);
    picture.clip();
    for (const cell of cells ?? []) {
      const [a, b] = [cell.min, cell.max].map((end) =>
        projection(
          pair((i) => space.toEven(plane[i], Math.min(end[plane[i]], space.last[plane[i]]))),
        ),
      );
      if (space.dimensions === 1) [a[1], b[1]] = [frame.start[1], frame.start[1] + frame.size[1]];
      // Small cells are fainter, so that they do not hide the picture.
      const opacity = Math.min(Math.abs(scale[0]) * 2 ** cell.level * 0.04, 0.45);
      picture.strokeStyle = `rgb(${space.dimensions === 1 ? "110 130 170" : "255 255 255"} / ${opacity})`;
      picture.lineWidth = 0.6;
      picture.strokeRect(...a, b[0] - a[0], b[1] - a[1]);
    }
    return cells?.length;
  }
}
