/** The mouse, fingers and keys on a picture. */

import { type Pair, pair } from "./vector.js";

export const ZOOM_STEP = 1.5;
/** A press that moves no further is a click. */
const CLICK_PIXELS = 4;

const ARROWS: Record<string, Pair> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

export interface Gestures {
  /** The pointer is over a pixel, or has left. */
  hover(pixel?: Pair): void;
  click(pixel: Pair): void;
  /** `isOther` is for two fingers, Shift, or another button than the first. */
  drag(by: Pair, to: Pair, isOther: boolean): void;
  zoom(factor: number, around?: Pair): void;
  /** So many steps to the right and down. */
  arrow(steps: Pair): void;
  page?(steps: number): void;
}

/** `after` runs after each gesture. */
export function listen(canvas: HTMLCanvasElement, to: Gestures, after: () => void): void {
  const pressed = new Map<number, Pair>();
  const pixelOf = (event: MouseEvent): Pair => [event.offsetX, event.offsetY];
  let [travel, wasPinch] = [0, false];

  canvas.oncontextmenu = (event) => event.preventDefault();
  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, pixelOf(event));
    [travel, wasPinch] = [0, pressed.size > 1];
  };
  canvas.onpointerup = (event) => {
    if (pressed.has(event.pointerId) && !wasPinch && travel <= CLICK_PIXELS)
      to.click(pixelOf(event));
    after();
  };
  canvas.onlostpointercapture = (event) => pressed.delete(event.pointerId);
  canvas.onpointerleave = () => {
    to.hover();
    after();
  };
  canvas.onpointermove = (event) => {
    const [before, now] = [pressed.get(event.pointerId), pixelOf(event)];
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    const by = pair((i) => now[i] - (before ?? now)[i]);
    travel += Math.hypot(...by);
    if (before) pressed.set(event.pointerId, now);
    if (!before) {
      to.hover(now);
    } else if (other) {
      const gap = (end: Pair): number => Math.hypot(end[0] - other[0], end[1] - other[1]) || 1;
      to.zoom(
        gap(now) / gap(before),
        pair((i) => (now[i] + other[i]) / 2),
      );
      to.drag(
        pair((i) => by[i] / 2),
        now,
        true,
      );
    } else {
      to.drag(by, now, wasPinch || event.shiftKey || event.buttons > 1);
    }
    after();
  };
  canvas.onwheel = (event) => {
    event.preventDefault();
    to.zoom(2 ** (-event.deltaY / 300), pixelOf(event));
    after();
  };

  canvas.onkeydown = (event) => {
    const { key } = event;
    const stride = event.shiftKey ? 10 : 1;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key in ARROWS) to.arrow(pair((i) => ARROWS[key][i] * stride));
    else if (key === "PageUp" || key === "PageDown") to.page?.(key === "PageUp" ? stride : -stride);
    else if (key === "+" || key === "=" || key === "-")
      to.zoom(key === "-" ? 1 / ZOOM_STEP : ZOOM_STEP);
    else return;
    event.preventDefault();
    after();
  };
}
