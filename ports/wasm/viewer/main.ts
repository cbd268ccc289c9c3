/** Joins the page's controls to the file and the panes. Any change draws all, and each part skips what is as before. */

import { Blocks } from "./blocks.js";
import { Colours } from "./colours.js";
import { applyDetail } from "./detail.js";
import { button, element, input, radios, select, setText, show, watcher } from "./dom.js";
import type { Field } from "./field.js";
import { ZOOM_STEP } from "./gestures.js";
import { offerFiles } from "./opening.js";
import { showFile, showProbe, showSlices, startPanel } from "./panel.js";
import { Slice } from "./slice.js";
import { Solid } from "./solid.js";
import { type Shown, Source } from "./source.js";
import { Space } from "./space.js";
import { Pointer, type Stage } from "./stage.js";
import { AXES, pair } from "./vector.js";

/** The number of the pane in space, after those of the slices. */
const SOLID = 3;
const FRAME_MS = 200;

const source = new Source(redraw, (text) => setText("message", text));
const slices = AXES.map((across) => new Slice(across, redraw));
const solid = new Solid(redraw);
const colours = new Colours(redraw);
const hasCursorMoved = watcher();

/** What was drawn last. */
let last: { shown: Shown; field: Field; space: Space; pointer: Pointer } | undefined;
let request = 0;

function redraw(): void {
  request ||= requestAnimationFrame(() => {
    request = 0;
    try {
      if (source.shown) draw(source.shown);
    } catch (error) {
      setText("message", error instanceof Error ? error.message : String(error));
      throw error;
    }
  });
}

/** The numbers of the panes on show. */
function panes(space: Space): number[] {
  const { value } = radios("layout");
  return space.dimensions < 3 ? [2] : value === "all" ? [...AXES, SOLID] : [Number(value)];
}

/** Starts afresh whatever a new file, channel or field makes stale. */
function follow(shown: Shown): { space: Space; pointer: Pointer } {
  const { file, head, choice, field } = shown;
  const before = last?.shown.file === file ? last : undefined;
  const space = before?.space ?? new Space(head);
  const pointer = before?.pointer ?? new Pointer(space);
  space.head = head;
  if (!before) {
    startPanel(shown, space);
    slices.forEach((slice) => slice.start(space, pointer));
    solid.start(space);
    colours.start(space);
  }
  if (before?.shown.choice[0] !== choice[0]) {
    solid.startChannel(head.channels[choice[0]]);
    colours.startChannel(head.channels[choice[0]], space);
  }
  if (before?.field !== field) {
    colours.count(field, space);
    if (space.dimensions === 3 && field.solid) solid.glance(field.solid);
    if (shown.isWhole && field === field.solid) solid.keepValue();
  }
  last = { shown, field, space, pointer };
  return last;
}

function draw(shown: Shown): void {
  const { space, pointer } = follow(shown);
  const [{ field }, channel, visible] = [shown, shown.head.channels[shown.choice[0]], panes(space)];
  element("panes", HTMLElement).dataset.count = String(visible.length);
  for (const pane of [...AXES, SOLID]) show(`pane-${pane}`, visible.includes(pane));

  const own = slices.filter(({ across }) => visible.includes(across));
  // A scan's slices have one scale. Any other's axes may differ too much in length for that.
  const fitted = pair((i) => Math.max(...own.map(({ view }) => view.extent[i])));
  own.forEach((slice) => slice.measure(space.sides ? fitted : undefined));
  if (hasCursorMoved(pointer.cursor)) own.forEach(({ view }) => view.follow(pointer.cursor));
  const lensRadius = applyDetail(field, channel, (own.at(-1) ?? slices[2]).view, pointer.probe);
  const showsCells = input("cells").checked;
  const stage: Stage = {
    space,
    field,
    channel,
    pointer,
    look: colours.look,
    lensRadius,
    showsCells,
  };
  own.forEach((slice) => slice.draw(stage, own.length));
  if (field instanceof Blocks)
    field.want(
      own.flatMap(({ plane }) => plane ?? []),
      pointer.probe,
    );
  solid.draw(stage, colours, visible.includes(SOLID));
  colours.draw();

  const cells = own.reduce((all, slice) => all + (slice.cells ?? NaN), 0);
  setText(
    "cells-text",
    Number.isNaN(cells) ? "too many; zoom in" : cells ? `${cells} in sight` : "",
  );
  showSlices(stage);
  showProbe(stage);
  showFile(shown, stage);
}

const choose = (): Promise<void> =>
  source.choose([select("channel").selectedIndex, input("frame").valueAsNumber || 0]);

/** Goes round the frames until the button is pressed again, or another file is shown. */
async function play(): Promise<void> {
  const [own, file] = [button("play"), source.shown?.file];
  own.ariaPressed = String(own.ariaPressed !== "true");
  const isOn = (): boolean => own.ariaPressed === "true" && source.shown?.file === file;
  const turn = (own.dataset.turn = String(performance.now()));
  while (isOn() && own.dataset.turn === turn) {
    const pause = new Promise((resolve) => setTimeout(resolve, FRAME_MS));
    if (!source.isLoading) {
      input("frame").valueAsNumber =
        (input("frame").valueAsNumber + 1) % (Number(input("frame").max) + 1);
      await choose();
    }
    await pause;
  }
  own.ariaPressed = String(isOn());
}

const controls = element("controls", HTMLFormElement);
controls.oninput = redraw;
controls.onsubmit = (event) => event.preventDefault();
select("channel").onchange = input("frame").oninput = choose;
element("message", HTMLElement).onclick = () => setText("message", "");
button("play").onclick = play;
input("prefix").oninput = () => source.showShare(input("prefix").valueAsNumber / 100);
button("replay").onclick = () => source.replay();
for (const across of AXES) {
  input(`slice-${across}`).oninput = () => {
    const [moved, at] = [last?.space.order[across], input(`slice-${across}`).valueAsNumber];
    last?.pointer.set(last.pointer.cursor.map((own, axis) => (axis === moved ? at : own)));
  };
}
for (const [id, factor] of Object.entries({ in: ZOOM_STEP, out: 1 / ZOOM_STEP, fit: 0 })) {
  button(`zoom-${id}`).onclick = () => {
    for (const pane of last ? panes(last.space) : []) (slices[pane] ?? solid).zoom(factor);
    redraw();
  };
}
element("panes", HTMLElement).onkeydown = ({ key, ctrlKey, metaKey, altKey }) => {
  if (key.toLowerCase() === "c" && !(ctrlKey || metaKey || altKey)) input("cells").click();
};
offerFiles(source);
