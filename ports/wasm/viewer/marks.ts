/** What lies over a slice: rulers or a patient's sides, the crosshair and the lens. */

import { type Context, reset, sizeOf, strokeEdged, writeEdged } from "./dom.js";
import { AXIS_COLOURS, INK, type Look, type Stage } from "./stage.js";
import { number, roundStep, ticks, withUnit } from "./text.js";
import { type Pair, pair, sum } from "./vector.js";
import type { View } from "./view.js";

/** The crosshair leaves so many pixels free around its point. */
const GAP = 6;

/** The height on the screen of a 1D field's value. */
export function heightOf({ frame }: View, { window: [low, high] }: Look, value: number): number {
  return frame.start[1] + (frame.size[1] * (high - value)) / (high - low);
}

export function drawMarks(context: Context, view: View, stage: Stage): void {
  const { space, pointer, field, look, lensRadius } = stage;
  const [start, end] = view.inSight.map(view.projection);
  const pixelOf = (point: number[]): Pair => {
    const [x, y] = view.toScreen(point);
    return [x, space.dimensions === 1 ? heightOf(view, look, field.read(point).value) : y];
  };
  if (space.dimensions === 1)
    [start[1], end[1]] = [1, 0].map((i) => heightOf(view, look, look.window[i]));
  reset(context);
  if (space.sides) drawSides(context, view);
  else for (const side of [0, 1]) drawRuler(context, view, stage, side, [start, end]);

  context.beginPath();
  context.rect(
    start[0] - GAP,
    start[1] - GAP,
    end[0] - start[0] + 2 * GAP,
    end[1] - start[1] + 2 * GAP,
  );
  context.clip();
  if (space.dimensions === 3) {
    drawCrosshair(context, view, view.toScreen(pointer.cursor), [start, end]);
  } else {
    context.beginPath();
    context.arc(...pixelOf(pointer.probe), 5, 0, 2 * Math.PI);
    strokeEdged(context, "#fff", 1.5);
  }

  const depth = pointer.probe[view.axis] - pointer.cursor[view.axis];
  if (lensRadius > Math.abs(depth)) {
    const [[x, y], radius] = [pixelOf(pointer.probe), Math.sqrt(lensRadius ** 2 - depth ** 2)];
    const [width, height] = view.scale.map((pixels) => radius * Math.abs(pixels));
    context.beginPath();
    if (space.dimensions === 1) context.rect(x - width, -2, 2 * width, sizeOf(context)[1] + 4);
    else context.ellipse(x, y, width, height, 0, 0, 2 * Math.PI);
    strokeEdged(context, "#fffc");
  }
}

/** Each line is another slice, in that slice's colour. */
function drawCrosshair(context: Context, view: View, at: Pair, ends: Pair[]): void {
  for (const side of [0, 1]) {
    const on = (along: number): Pair => pair((i) => (i === side ? at[i] : along));
    context.beginPath();
    ends.forEach((end, i) => {
      context.moveTo(...on(end[1 - side]));
      context.lineTo(...on(at[1 - side] + (i ? GAP : -GAP)));
    });
    strokeEdged(context, AXIS_COLOURS[view.plane[side]]);
  }
}

/** The letters of the patient's sides at the pane's edges, and a bar of a round length. */
function drawSides(context: Context, { space, plane, step, scale, frame }: View): void {
  const [width, height] = sizeOf(context);
  const pixelsAUnit = Math.abs(scale[0] / step[0]);
  const length = roundStep(frame.size[0] / 10 / pixelsAUnit);
  const [right, left, y] = [width - 12, width - 12 - length * pixelsAUnit, height - 7];
  Object.assign(context, { fillStyle: INK.faint }).fillRect(left, y, right - left, 1.5);
  const text = withUnit(number(length), space.head.worldUnit);
  writeEdged(context, text, [Math.min((left + right) / 2, width - 24), y - 7], INK.faint);

  context.font = "600 13px system-ui, sans-serif";
  const places = [
    [10, height / 2],
    [width - 10, height / 2],
    [width / 2, 12],
    [width / 2, height - 10],
  ];
  const letters = places.map((place, index) => {
    const [side, sign] = [index >> 1, index & 1 ? 1 : -1];
    const letter = space.sideOf(sum([sign * step[side], space.steps[plane[side]]]));
    writeEdged(context, letter, place, INK.text);
    return letter;
  });
  context.canvas.ariaLabel = `left ${letters[0]}, right ${letters[1]}, top ${letters[2]}, bottom ${letters[3]}`;
}

/** Numbers along the bottom or the left: the world's, or the samples' if the grid is turned. */
function drawRuler(
  context: Context,
  view: View,
  stage: Stage,
  side: number,
  [start, end]: Pair[],
): void {
  const { space, look, channel } = stage;
  const [axis, isOfValues] = [view.plane[side], side >= space.dimensions];
  const inWorld = (even: number): number => (space.isAligned ? space.worldAt(axis, even) : even);
  const ends = isOfValues
    ? [look.window[1], look.window[0]]
    : view.inSight.map((place) => inWorld(place[side]));
  const length = end[side] - start[side];
  Object.assign(context, { fillStyle: INK.faint, textAlign: side ? "right" : "center" });
  context.textBaseline = side ? "middle" : "top";
  const marks = ticks(ends, length / (side ? 40 : 64));
  for (const [value, text] of marks) {
    const at = start[side] + (length * (value - ends[0])) / (ends[1] - ends[0]);
    if (side) {
      context.fillRect(start[0] - 4, at - 0.5, 4, 1);
      context.fillText(text, start[0] - 7, at, 46);
    } else {
      context.fillRect(at - 0.5, end[1], 1, 4);
      context.fillText(text, at, end[1] + 6);
    }
  }
  const { name, unit } = isOfValues
    ? channel
    : space.isAligned
      ? space.label(axis)
      : { name: "ijk"[axis], unit: "" };
  const title = [name, unit].filter(Boolean).join(", ");
  Object.assign(context, {
    fillStyle: INK.text,
    textAlign: side ? "left" : "right",
    textBaseline: "top",
  });
  if (!side) context.fillText(title, end[0], end[1] + 17);
  else if (space.dimensions < 3 || start[1] > 44)
    context.fillText(title, Math.max(start[0] - 24, 4), start[1] - 19);
  else {
    // The pane's own name has that corner.
    context.save();
    context.rotate(-Math.PI / 2);
    Object.assign(context, { textAlign: "center" }).fillText(
      title,
      -(start[1] + end[1]) / 2,
      Math.max(start[0] - 54, 2),
    );
    context.restore();
  }
}
