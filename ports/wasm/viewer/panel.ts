/** The words and numbers around the pictures. */

import { Blocks } from "./blocks.js";
import { element, input, radios, select, setRows, setText, show } from "./dom.js";
import { NOTHING, Octree } from "./field.js";
import type { Shown } from "./source.js";
import type { Space } from "./space.js";
import { AXIS_COLOURS, type Stage } from "./stage.js";
import { bytes, coordinate, limit, number, within, withUnit } from "./text.js";
import { AXES, type Vector } from "./vector.js";

const PLANES = ["Sagittal", "Coronal", "Axial"];

/** Sets up what differs from file to file. */
export function startPanel({ file, head, choice }: Shown, space: Space): void {
  document.title = `${file.name} · Supercube`;
  document.body.dataset.axes = String(space.dimensions);
  document.body.classList.toggle("scan", space.sides !== undefined);
  setText("name", file.name);
  setText("about", file.about);
  show("channels", head.channels.length > 1);
  const names = head.channels.map(
    ({ name, unit }, i) => (name || String(i)) + (unit && ` (${unit})`),
  );
  select("channel").replaceChildren(...names.map((name) => new Option(name)));
  select("channel").selectedIndex = choice[0];
  const frames = head.frames.coordinates?.length ?? 0;
  show("frames", frames > 0);
  for (const id of ["play", "frame"]) show(id, frames > 1);
  const flat = space.order.findIndex((axis) => space.last[axis] === 0);
  radios("layout").value = flat < 0 ? "all" : String(flat);
  Object.assign(input("frame"), { max: frames - 1, value: choice[1] });
  for (const across of AXES) {
    const axis = space.order[across];
    for (const id of [`pane-${across}`, `slice-${across}`]) {
      element(id, HTMLElement).style.setProperty("--own", AXIS_COLOURS[axis]);
    }
    input(`slice-${across}`).max = String(space.last[axis]);
    const name = space.sides
      ? PLANES[across]
      : space.isAligned
        ? space.label(axis).name
        : "ijk"[axis];
    setText(`layout-${across}`, space.sides ? name.slice(0, 3) : name.slice(0, 5));
    setText(`slice-name-${across}`, name);
    select("clip").options[2 + across].text = space.sides ? name : `Across ${name}`;
  }
}

/** The world coordinates of a point along some axes. A unit that they share stands once. */
function worldText(space: Space, point: Vector, axes: number[]): string {
  const [world, units] = [space.toWorld(point), axes.map((axis) => space.label(axis).unit)];
  if (new Set(units).size === 1) units.fill("", 0, -1);
  const text = (axis: number): string => coordinate(world[axis], space.fineness(axis));
  return axes.map((axis, i) => withUnit(text(axis), units[i])).join(", ");
}

export function showSlices({ space, pointer: { cursor } }: Stage): void {
  for (const across of AXES) {
    const axis = space.order[across];
    const place = space.isAligned ? worldText(space, cursor, [axis]) : String(cursor[axis]);
    input(`slice-${across}`).valueAsNumber = cursor[axis];
    setText(`slice-text-${across}`, String(cursor[axis]));
    setText(
      `caption-${across}`,
      `${element(`slice-name-${across}`, HTMLElement).textContent} ${place}`,
    );
  }
}

export function showProbe({ space, field, channel, pointer: { probe } }: Stage): void {
  const [{ value, gradient, error }, axes] = [field.read(probe), AXES.slice(0, space.dimensions)];
  const slopes = gradient?.slice(0, space.dimensions);
  setText("value-name", channel.name || "Value");
  // A gap in the overview is far wider than the gap in the samples.
  const absent = gradient ? "missing" : "on its way";
  setText("value", Number.isNaN(value) ? absent : withUnit(within(value, error), channel.unit));
  setText(
    "value-error",
    Number.isNaN(value) ? "" : Number.isFinite(error) ? `± ${limit(error)}` : "± ?",
  );
  setText(
    "gradient",
    !slopes || slopes.some(Number.isNaN) ? "–" : slopes.map((slope) => number(slope, 3)).join(", "),
  );
  setText("grid", axes.map((axis) => Number(probe[axis].toFixed(1))).join(", "));
  setText("world", worldText(space, probe, axes));
}

function errorText({ field, channel }: Stage): string {
  const { error } = field;
  if (field instanceof Octree && field.added === Infinity) return "no bound outside the lens";
  if (!Number.isFinite(error)) return "not measured";
  if (error === 0) return "none";
  const percent = (100 * error) / (channel.max - channel.min);
  const text = `≤ ${withUnit(limit(error), channel.unit)} (${number(percent, 2)}% of range)`;
  if (field instanceof Octree && field.added > 0) return `${text} with the tolerance`;
  const isCoarse = field instanceof Blocks && error > field.opened.fileError;
  if (!isCoarse) return text;
  const { fileError } = field.opened;
  return `${text} in the overview, ${fileError ? `≤ ${limit(fileError)}` : "none"} in blocks`;
}

function detailText({ field, isWhole }: Shown): string {
  if (field instanceof Blocks) {
    if (field.isTooWide) return "the overview; zoom in for the blocks";
    return field.waiting ? `${field.waiting} blocks to come` : "all blocks in sight";
  }
  if (!(field instanceof Octree)) return "all samples are missing";
  const { level } = field.opened;
  return isWhole ? "whole file" : level ? `cells of ${2 ** level} steps or more` : "a prefix";
}

export function showFile(shown: Shown, stage: Stage): void {
  const { head, choice, field, used, size, arrived } = shown;
  const shape = head.axes.map(({ size }) => size);
  setText("prefix-text", used < size ? `${bytes(used)} of ${bytes(size)}` : bytes(used));
  input("prefix").valueAsNumber = (100 * used) / (size || 1);
  for (const id of ["prefix", "replay"]) show(id, arrived !== undefined);
  const bits = (8 * (arrived ? used : size)) / shape.reduce((all, size) => all * size);
  setRows("facts", {
    Shape: shape.join(" × "),
    Size: `${number(bits, 2)} bits a sample`,
    ...(field === NOTHING ? {} : { Error: errorText(stage) }),
    Detail: detailText(shown),
  });
  const { name, unit, coordinates } = head.frames;
  if (coordinates) {
    const place = withUnit(number(coordinates[choice[1]], 10), unit);
    setText(
      "frame-text",
      (input("frame").ariaValueText = `${choice[1]}: ${name || "t"} = ${place}`),
    );
  }
  show("overview-note", field instanceof Blocks);
  setText(
    "overview-note",
    field.solid
      ? "The picture in space shows the overview."
      : "This field is too large for a picture in space.",
  );
}
