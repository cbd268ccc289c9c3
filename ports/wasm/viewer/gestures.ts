/** The mouse, fingers and keys on the picture. */

import { type Pair, pair, type View } from "./view.js";

export const ZOOM_STEP = 1.5;

/** Applies a change to the view. One that moves only the probe needs no new picture. */
export type Change = (what: "probe" | "picture", change: (view: View) => void) => void;

export const ARROWS: Record<string, Pair> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

export function listen(canvas: HTMLCanvasElement, change: Change, toggleCells: () => void): void {
  const pressed = new Map<number, Pair>();
  const pixelOf = (event: MouseEvent): Pair => [event.offsetX, event.offsetY];
  const probe = (event: MouseEvent): void =>
    change("probe", (view) => (view.probe = view.inside(view.toPlane(pixelOf(event)))));

  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, pixelOf(event));
    probe(event);
  };
  canvas.onlostpointercapture = (event) => pressed.delete(event.pointerId);
  canvas.onpointermove = (event) => {
    const [before, now] = [pressed.get(event.pointerId), pixelOf(event)];
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    if (before) pressed.set(event.pointerId, now);
    if (before && other) {
      const gap = (to: Pair): number => Math.hypot(to[0] - other[0], to[1] - other[1]) || 1;
      change("picture", (view) => view.zoom(gap(now) / gap(before), other));
    } else if (before) {
      change("picture", (view) => view.pan(pair((i) => now[i] - before[i])));
    }
    probe(event);
  };
  canvas.onwheel = (event) => {
    event.preventDefault();
    change("picture", (view) => view.zoom(2 ** (-event.deltaY / 300), pixelOf(event)));
  };

  canvas.onkeydown = (event) => {
    const { key } = event;
    const stride = event.shiftKey ? 10 : 1;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key in ARROWS) {
      change("picture", (view) => view.moveProbe(pair((i) => ARROWS[key][i] * stride)));
    } else if (key === "PageUp" || key === "PageDown") {
      change("picture", (view) => view.moveSlice(key === "PageUp" ? stride : -stride));
    } else if (key === "+" || key === "=" || key === "-") {
      change("picture", (view) => view.zoom(key === "-" ? 1 / ZOOM_STEP : ZOOM_STEP));
    } else if (key.toLowerCase() === "c") {
      toggleCells();
    } else {
      return;
    }
    event.preventDefault();
  };
}
