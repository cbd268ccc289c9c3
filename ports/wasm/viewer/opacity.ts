/** The transfer function's opacity: a line over the histogram, whose corners can be dragged. */

import { type Colours, ramp } from "./colours.js";
import { context, reset, sizeOf, strokeEdged, watcher } from "./dom.js";
import { INK, type Stage } from "./stage.js";
import { clamp, type Pair } from "./vector.js";

/** The shader's table has an entry for each 255th of the range. */
const ENTRIES = 256;
/** A press so near to a corner takes it. */
const REACH = 14;
/** The pixels above and below the line's highest and lowest. */
const INSET = 6;

export class Opacity {
  readonly #canvas = context("opacity");
  readonly #isStale = watcher();
  /** A share of the range and an opacity, both from 0 to 1, in the order of the shares. */
  #corners: Pair[] = [];

  constructor(private readonly onChange: () => void) {
    this.#listen();
  }

  /** Makes it a ramp that starts just before a share of the range. */
  startAt(share: number, isAbove: boolean): void {
    const room = isAbove ? 1 - share : -share;
    const corners: Pair[] = [
      [clamp(share - 0.06 * room, 0, 1), 0],
      [share + 0.25 * room, 0.8],
      [share + room, 1],
    ];
    this.#corners = corners.sort((a, b) => a[0] - b[0]);
  }

  /** For each entry: its colour in linear light, and the integral of the opacity up to it. */
  table({ channel, look }: Stage): Float32Array<ArrayBuffer> {
    const [{ data }, table] = [ramp(channel, look, ENTRIES), new Float32Array(4 * ENTRIES)];
    for (let entry = 0, integral = 0; entry < ENTRIES; entry++) {
      table.set(
        [...data.subarray(4 * entry, 4 * entry + 3)].map((code) => (code / 255) ** 2.2),
        4 * entry,
      );
      table[4 * entry + 3] = integral;
      // Squared, so that the lower half of the control is for haze.
      integral += this.#at((entry + 0.5) / (ENTRIES - 1)) ** 2;
    }
    return table;
  }

  draw(colours: Colours, { field }: Stage): void {
    const [canvas, [width, height]] = [this.#canvas, sizeOf(this.#canvas)];
    if (!this.#isStale(this.#corners, width, field.version)) return;
    reset(canvas);
    colours.drawBars(canvas, height, () => "#2c3444");
    const pixels = this.#corners.map((corner) => this.#toScreen(corner));
    canvas.beginPath();
    canvas.moveTo(0, pixels[0][1]);
    for (const pixel of pixels) canvas.lineTo(...pixel);
    canvas.lineTo(width, pixels[pixels.length - 1][1]);
    strokeEdged(canvas, INK.accent, 1.5);
    canvas.lineTo(width, height);
    canvas.lineTo(0, height);
    Object.assign(canvas, { fillStyle: "#ffb45422" }).fill();
    for (const [x, y] of pixels) {
      canvas.beginPath();
      canvas.arc(clamp(x, 5, width - 5), y, 4.5, 0, 2 * Math.PI);
      Object.assign(canvas, { fillStyle: INK.accent }).fill();
    }
  }

  #at(share: number): number {
    const next = this.#corners.findIndex(([own]) => own > share);
    if (next <= 0) return this.#corners[next === 0 ? 0 : this.#corners.length - 1][1];
    const [a, b] = this.#corners.slice(next - 1);
    return a[1] + ((b[1] - a[1]) * (share - a[0])) / (b[0] - a[0]);
  }

  #toScreen([share, opacity]: Pair): Pair {
    const [width, height] = sizeOf(this.#canvas);
    return [share * width, INSET + (1 - opacity) * (height - 2 * INSET)];
  }

  /** A press takes a corner or adds one, and a double click removes it. */
  #listen(): void {
    const { canvas } = this.#canvas;
    const near = ({ offsetX, offsetY }: MouseEvent): Pair | undefined =>
      this.#corners.find((corner) => {
        const [x, y] = this.#toScreen(corner);
        return Math.hypot(x - offsetX, y - offsetY) < REACH;
      });
    canvas.onlostpointercapture = () => (canvas.onpointermove = null);
    canvas.onpointerdown = (event) => {
      const corner = near(event) ?? this.#corners[this.#corners.push([0, 0]) - 1];
      const move = ({ offsetX, offsetY }: PointerEvent): void => {
        corner[0] = clamp(offsetX / canvas.clientWidth, 0, 1);
        corner[1] = clamp(1 - (offsetY - INSET) / (canvas.clientHeight - 2 * INSET), 0, 1);
        this.#corners.sort((a, b) => a[0] - b[0]);
        this.onChange();
      };
      canvas.setPointerCapture(event.pointerId);
      canvas.onpointermove = move;
      move(event);
    };
    canvas.ondblclick = (event) => {
      const corner = near(event);
      if (this.#corners.length > 2) this.#corners = this.#corners.filter((own) => own !== corner);
      this.onChange();
    };
  }
}
