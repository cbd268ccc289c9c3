/** Draws the slice, its cells and the probe. */

import type { Field } from "../reader/index.js";
import type { ViewerField } from "./field.js";
import { type Pair, pair, type View } from "./view.js";

/** The most points that one picture asks of the field. Larger pictures are stretched. */
const MOST_POINTS = 500_000;
const MOST_CELLS = 100_000;

type Context = CanvasRenderingContext2D;

/** Clears a canvas, and makes its units CSS pixels. */
function reset(context: Context, screen: Pair): void {
  [context.canvas.width, context.canvas.height] = screen.map((len) => len * devicePixelRatio);
  context.scale(devicePixelRatio, devicePixelRatio);
}

/** The places in the plane at the top left and the bottom right of what is in sight. */
function inSight(view: View): [Pair, Pair] {
  return [view.inside(view.toPlane([0, 0])), view.inside(view.toPlane(view.screen))];
}

/** Where a value lies in the field's range, from 0 to 1. */
function shareOf(field: Field): (value: number) => number {
  const [min, range] = [field.min, field.max - field.min || 1];
  return (value) => Math.min(Math.max((value - min) / range, 0), 1);
}

/** The height on the screen of a 1D field's value. */
function heightOf(field: Field, view: View, value: number): number {
  return view.screen[1] * (0.9 - 0.8 * shareOf(field)(value));
}

export function drawField(context: Context, field: Field, view: View, colours: Uint32Array): void {
  reset(context, view.screen);
  const [from, to] = inSight(view);
  const [start, end] = [view.toScreen(from), view.toScreen(to)];
  const extent = pair((i) => Math.max(end[i] - start[i], 2));

  if (field.shape.length === 1) {
    const { values } = field.slice({ from, to, size: [Math.ceil(4 * extent[0]), 1] });
    values.forEach((value, index) => {
      const x = start[0] + (extent[0] * index) / (values.length - 1);
      context[Number.isNaN(values[index - 1]) ? "moveTo" : "lineTo"](
        x,
        heightOf(field, view, value),
      );
    });
    Object.assign(context, { strokeStyle: "#ffb454", lineWidth: 1.5, lineJoin: "round" }).stroke();
    return;
  }

  const density = Math.min(devicePixelRatio, Math.sqrt(MOST_POINTS / (extent[0] * extent[1])));
  const size = pair((i) => Math.ceil(extent[i] * density));
  const { values } = field.slice({ axis: view.axis, at: view.at, from, to, size });
  const image = new ImageData(...size);
  const [pixels, share] = [new Uint32Array(image.data.buffer), shareOf(field)];
  for (let i = 0; i < values.length; i++) {
    // A missing sample stays clear.
    if (!Number.isNaN(values[i]))
      pixels[i] = colours[Math.round(share(values[i]) * (colours.length - 1))];
  }
  const canvas = new OffscreenCanvas(...size);
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  context.drawImage(canvas, ...start, ...extent);
}

/** Outlines the cells in sight and returns their number, unless they are too many to see. */
export function drawCells(context: Context, field: ViewerField, view: View): number | undefined {
  const [from, to] = inSight(view);
  const [min, max] = [Math.min, Math.max].map((pick) =>
    view.point(pair((i) => pick(from[i], to[i]))),
  );
  // A slice on a face would meet the cells of both sides.
  min[view.axis] = max[view.axis] = Math.max(Math.min(view.at + 0.5, view.lastSlice - 0.5), 0);
  const cells = field.cells(min, max, MOST_CELLS);
  const { scale, plane } = view;
  for (const cell of cells ?? []) {
    const [a, b] = [cell.min, cell.max].map((end) =>
      view.toScreen(
        pair((i) => end[plane[i]]),
        scale,
      ),
    );
    if (field.shape.length === 1) [a[1], b[1]] = [0, view.screen[1]];
    // Small cells are fainter, so that they do not hide the picture.
    const opacity = Math.min(Math.abs(scale[0]) * 2 ** cell.level * 0.03, 0.4);
    context.strokeStyle = `rgb(${field.shape.length === 1 ? "110 130 170" : "255 255 255"} / ${opacity})`;
    context.lineWidth = 0.6;
    context.strokeRect(...a, b[0] - a[0], b[1] - a[1]);
  }
  return cells?.length;
}

export function drawProbe(context: Context, field: Field, view: View): void {
  reset(context, view.screen);
  const pixel = view.toScreen(view.probe);
  if (field.shape.length === 1) pixel[1] = heightOf(field, view, field.eval(view.probe[0]));
  context.arc(...pixel, 6, 0, 2 * Math.PI);
  Object.assign(context, { strokeStyle: "#000", lineWidth: 4 }).stroke();
  Object.assign(context, { strokeStyle: "#fff", lineWidth: 1.5 }).stroke();
}
