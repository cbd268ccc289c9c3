/** The palette, and the contrast window over a histogram. */

import { Blocks } from "./blocks.js";
import { context, type Context, input, reset, select, show, sizeOf, watcher } from "./dom.js";
import type { Field, Plane } from "./field.js";
import type { Channel } from "./head.js";
import { filled, functions, lend } from "./module.js";
import type { Space } from "./space.js";
import { INK, type Look } from "./stage.js";
import { clamp, type Pair, pair } from "./vector.js";

/** In the order of the core's `Palette`. */
const PALETTES = ["Viridis", "Magma", "Grey", "Diverging", "Terrain"];
/** The usual windows of a CT scan, in Hounsfield units. */
const TISSUES: Record<string, Pair> = {
  "Soft tissue": [-160, 240],
  Brain: [0, 80],
  Lung: [-1350, 150],
  Bone: [-500, 1300],
};
const [FULL, TYPICAL] = ["Full range", "Middle 98%"];
/** The points of the histogram along each axis, by the number of axes. */
const POINTS = [4096, 256, 48];
const BINS = 96;
const LEGEND_HEIGHT = 8;

/** With relief, `cells` is the number of them across the picture. */
export function paint(values: Float32Array, size: Pair, look: Look, cells = 0): ImageData {
  const pixels = lend(values, (at, len) =>
    filled(len, (out) =>
      functions.supercube_view_paint(at, out, ...size, look.palette, ...look.window, cells),
    ),
  );
  return new ImageData(new Uint8ClampedArray(pixels), ...size);
}

/** The colours of evenly spaced values, from a channel's lowest to its highest. */
export function ramp({ min, max }: Channel, look: Look, length: number): ImageData {
  const values = Float32Array.from({ length }, (_, i) => min + ((max - min) * i) / (length - 1));
  return paint(values, [length, 1], look);
}

/** The values at evenly spread points, in order. */
function spread(field: Field, { last, dimensions }: Space): Float32Array {
  const places = last.map((end) => {
    const length = Math.min(POINTS[dimensions - 1], end + 1);
    return Array.from({ length }, (_, i) => Math.round((end * i) / (length - 1 || 1)));
  });
  const layers = places[2].flatMap((at) => {
    const plane: Plane = { axes: [0, 1], at, places: [places[0], places[1]] };
    return [...(field instanceof Blocks ? field.sample(plane, true) : field.sample(plane))];
  });
  return Float32Array.from(layers.filter(Number.isFinite)).sort();
}

export class Colours {
  readonly #canvas = context("histogram");
  readonly #ends = [input("low"), input("high")];
  readonly #isStale = watcher();
  #channel: Channel = { name: "", unit: "", min: 0, max: 1 };
  #window: Pair = [0, 1];
  #values: Float32Array = new Float32Array();
  /** The height of each bar, from 0 to 1. */
  #bars: number[] = [];

  constructor(private readonly onChange: () => void) {
    select("palette").append(...PALETTES.map((name) => new Option(name)));
    select("preset").onchange = () => this.#choose(select("preset").value);
    for (const end of this.#ends)
      end.onchange = () => this.#set(pair((i) => this.#ends[i].valueAsNumber));
    this.#listen();
  }

  get look(): Look {
    return {
      palette: select("palette").selectedIndex,
      window: this.#window,
      hasRelief: input("relief").checked,
    };
  }

  /** Takes the colours that `supercube render` would. */
  start({ head, dimensions }: Space): void {
    select("palette").selectedIndex = head.palette;
    input("relief").checked = head.hasRelief;
    for (const id of ["palette", "relief-label"]) show(id, dimensions > 1);
  }

  startChannel(channel: Channel, { sides }: Space): void {
    this.#channel = channel;
    // Air is at −1000, and no other kind of scan goes that far below zero.
    const isCT = channel.unit === "HU" || (sides && channel.min < -800 && channel.max > 0);
    const names = [FULL, TYPICAL, ...(isCT ? Object.keys(TISSUES) : [])];
    const own = Object.assign(new Option("Custom", ""), { hidden: true });
    select("preset").replaceChildren(...names.map((name) => new Option(name)), own);
    this.#choose(FULL);
  }

  /** Takes the histogram of a field. */
  count(field: Field, space: Space): void {
    this.#values = spread(field, space);
    const { min, max } = this.#channel;
    const counts = new Array<number>(BINS).fill(0);
    for (const value of this.#values)
      counts[clamp(Math.floor((BINS * (value - min)) / (max - min)), 0, BINS - 1)]++;
    // The background of a scan would dwarf all else.
    const top = [...counts].sort((a, b) => b - a)[2] || Math.max(...counts) || 1;
    this.#bars = counts.map((count) => Math.min(Math.sqrt(count / top), 1));
  }

  /** Draws the histogram, as wide as a canvas and so high. */
  drawBars(canvas: Context, height: number, colourOf: (bin: number) => string): void {
    const width = sizeOf(canvas)[0] / BINS;
    this.#bars.forEach((bar, bin) => {
      canvas.fillStyle = colourOf(bin);
      canvas.fillRect(bin * width, height * (1 - 0.94 * bar), width + 0.3, height * 0.94 * bar);
    });
  }

  draw(): void {
    const [canvas, { min, max }, [width, full]] = [
      this.#canvas,
      this.#channel,
      sizeOf(this.#canvas),
    ];
    if (!this.#isStale(this.look, this.#bars, width, min, max)) return;
    const [left, right] = this.#window.map((end) =>
      clamp((width * (end - min)) / (max - min), 1, width - 1),
    );
    const height = full - LEGEND_HEIGHT;
    reset(canvas);
    Object.assign(canvas, { fillStyle: "#ffb45414" }).fillRect(left, 0, right - left, height);
    const isInside = (bin: number): boolean =>
      (bin + 1) * width > left * BINS && bin * width < right * BINS;
    this.drawBars(canvas, height, (bin) => (isInside(bin) ? "#8793ab" : INK.line));
    const legend = new OffscreenCanvas(512, 1);
    legend.getContext("2d")?.putImageData(ramp(this.#channel, this.look, legend.width), 0, 0);
    canvas.drawImage(legend, 0, height, width, LEGEND_HEIGHT);
    canvas.fillStyle = INK.accent;
    for (const x of [left, right]) {
      canvas.fillRect(x - 1, 0, 2, height);
      canvas.fillRect(x - 4, height / 2 - 8, 8, 16);
    }
  }

  #choose(name: string): void {
    const [values, { min, max }] = [this.#values, this.#channel];
    const typical = pair((i) => values[Math.floor((i ? 0.99 : 0.01) * values.length)]);
    if (name in TISSUES) select("palette").value = "Grey";
    this.#set(
      TISSUES[name] ?? (name === TYPICAL && typical[0] < typical[1] ? typical : [min, max]),
      name,
    );
  }

  /** A window that is empty or no numbers leaves the one before. */
  #set(window: Pair, preset = ""): void {
    if (window[0] < window[1]) [this.#window, select("preset").value] = [window, preset];
    const lastDigit = 10 ** (Math.floor(Math.log10(this.#window[1] - this.#window[0])) - 3);
    this.#window.forEach((end, i) => {
      this.#ends[i].value = String(
        Number((Math.round(end / lastDigit) * lastDigit).toPrecision(14)),
      );
    });
    this.onChange();
  }

  /** A drag moves the nearer end of the window, or from its middle both. */
  #listen(): void {
    const { canvas } = this.#canvas;
    const valueAt = ({ offsetX }: PointerEvent): number => {
      const { min, max } = this.#channel;
      return min + (max - min) * clamp(offsetX / canvas.clientWidth, 0, 1);
    };
    canvas.onlostpointercapture = () => (canvas.onpointermove = null);
    canvas.onpointerdown = (event) => {
      const [start, [low, high]] = [valueAt(event), this.#window];
      const share = (start - low) / (high - low);
      canvas.setPointerCapture(event.pointerId);
      const move = (event: PointerEvent): void => {
        const value = valueAt(event);
        if (share < 0.25) this.#set([value, high]);
        else if (share > 0.75) this.#set([low, value]);
        else this.#set([low + value - start, high + value - start]);
      };
      canvas.onpointermove = move;
      move(event);
    };
  }
}
