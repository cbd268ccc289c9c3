/** Joins the page's controls to the file, the view and the picture. */

import { DetailControls } from "./detail.js";
import { context, element, setText } from "./dom.js";
import { request } from "./download.js";
import { type Change, listen, ZOOM_STEP } from "./gestures.js";
import { paintLegend, PALETTES } from "./palette.js";
import { showFile, showProbe, showSlice } from "./panel.js";
import { drawCells, drawField, drawProbe } from "./picture.js";
import { Source } from "./source.js";
import { Surface } from "./surface.js";
import { pair, View } from "./view.js";

const SAMPLES: Record<string, { about: string; palette: string }> = {
  brain: { about: "An MRI scan: “Colin 27”, by Holmes et al.", palette: "Ember" },
  geoid: { about: "Sea level in metres: EGM96, by NASA and NIMA.", palette: "Tide" },
  torus: { about: "The signed distance from a torus.", palette: "Tide" },
};

const input = (id: string): HTMLInputElement => element(id, HTMLInputElement);
const button = (id: string): HTMLButtonElement => element(id, HTMLButtonElement);
const [picture, overlay, legend] = ["picture", "overlay", "legend"].map(context);
const palette = element("palette", HTMLSelectElement);
const sampleButtons = document.querySelectorAll<HTMLElement>("[data-sample]");
const axisButtons = [...document.querySelectorAll<HTMLInputElement>("[name=axis]")];

let view: View | undefined;
let isPictureStale = false;
let frame = 0;

// The slice follows the probe, so that it shows the place that was last pointed at.
const surface = new Surface((point) =>
  change("picture", (view) => {
    view.probe = pair((i) => point[view.plane[i]]);
    view.at = Number(point[view.axis].toFixed(2));
  }),
);

const detail = new DetailControls(redraw);

const source = new Source(
  (shown, isNewFile) => {
    if (isNewFile) {
      axisButtons[2].checked = true;
      view = new View(shown.field, 2);
    }
    if (view) detail.apply(shown.field, view);
    showFile(shown);
    surface.show(shown.field, isNewFile);
    redraw();
  },
  (text) => setText("message", text),
);

const change: Change = (what, apply) => {
  if (!view) return;
  view.screen = [picture.canvas.clientWidth || 1, picture.canvas.clientHeight || 1];
  apply(view);
  isPictureStale ||= what === "picture";
  cancelAnimationFrame(frame);
  frame = requestAnimationFrame(draw);
};

function redraw(): void {
  change("picture", () => undefined);
}

function draw(): void {
  const field = source.shown?.field;
  if (!field || !view) return;
  if (detail.apply(field, view)) {
    isPictureStale = true;
    surface.show(field, false);
  }
  if (isPictureStale && !surface.isShown) {
    isPictureStale = false;
    drawField(picture, field, view, paintLegend(legend, palette.value));
    const cells = input("cells").checked ? drawCells(picture, field, view) : 0;
    setText(
      "cells-text",
      cells === undefined ? "too many; zoom in" : cells ? `${cells} in sight` : "",
    );
  }
  showSlice(field, view);
  drawProbe(overlay, field, view);
  detail.drawLens(overlay, field, view);
  showProbe(field, view);
}

function markSample(name?: string): void {
  sampleButtons.forEach((each) => (each.ariaPressed = String(each.dataset.sample === name)));
}

function loadSample(name: string): void {
  markSample(name);
  palette.value = SAMPLES[name].palette;
  source.load(`${name}.scube`, SAMPLES[name].about, (signal) =>
    request(`samples/${name}.scube`, signal),
  );
}

function loadAddress(address: string): void {
  markSample();
  const name = address.split(/[?#]/)[0].split("/").pop() || address;
  source.load(name, "From an address.", (signal) => request(address, signal));
}

function loadFile(file?: File): void {
  if (!file) return;
  markSample();
  source.load(file.name, "From this device.", async () => ({
    body: file.stream(),
    size: file.size,
  }));
}

sampleButtons.forEach((each) => (each.onclick = () => loadSample(each.dataset.sample ?? "")));
element("fetch", HTMLFormElement).onsubmit = (event) => {
  event.preventDefault();
  loadAddress(input("url").value.trim());
};
button("choose").onclick = () => input("file").click();
input("file").onchange = () => {
  loadFile(input("file").files?.[0]);
  input("file").value = "";
};
document.ondragover =
  document.ondragleave =
  document.ondrop =
    (event) => {
      event.preventDefault();
      document.body.classList.toggle("dropping", event.type === "dragover");
      if (event.type === "drop") loadFile(event.dataTransfer?.files[0]);
    };

axisButtons.forEach((each, axis) => {
  each.onchange = () => {
    view = source.shown && new View(source.shown.field, axis);
    redraw();
  };
});
input("slice").oninput = () =>
  change("picture", (view) => (view.at = input("slice").valueAsNumber));
input("prefix").oninput = () => source.showShare(input("prefix").valueAsNumber / 100);
button("replay").onclick = () => source.replay();
for (const [id, factor] of Object.entries({ in: ZOOM_STEP, out: 1 / ZOOM_STEP, fit: 0 })) {
  button(`zoom-${id}`).onclick = () =>
    surface.isShown ? surface.zoom(factor) : change("picture", (view) => view.zoom(factor));
}
palette.append(...Object.keys(PALETTES).map((name) => new Option(name)));
palette.onchange = input("cells").onchange = input("surface").oninput = redraw;
// These controls show on the slice, so they bring it back.
for (const control of [input("slice"), input("cells"), palette, ...axisButtons]) {
  control.addEventListener("input", () => surface.isShown && input("surface").click());
}
listen(picture.canvas, change, () => input("cells").click());
new ResizeObserver(redraw).observe(picture.canvas);

const address = new URLSearchParams(location.search).get("url");
if (address) loadAddress((input("url").value = address));
else loadSample("brain");
