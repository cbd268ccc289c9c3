/** A volume's isosurface in place of its slice: the controls, and turning it by hand. */

import { element, setText } from "./dom.js";
import type { ViewerField } from "./field.js";
import { ARROWS, ZOOM_STEP } from "./gestures.js";
import { MeshPainter } from "./mesh.js";
import { Orbit } from "./orbit.js";
import { number } from "./panel.js";
import { type Pair, pair } from "./view.js";

/** An arrow key turns the surface as far as a drag of so many pixels. */
const ARROW_PIXELS = 20;

export class Surface {
  readonly #canvas = element("solid", HTMLCanvasElement);
  readonly #box = element("surface", HTMLInputElement);
  readonly #slider = element("iso", HTMLInputElement);
  #painter?: MeshPainter;
  #field?: ViewerField;
  #orbit?: Orbit;
  #isMeshStale = true;
  #frame = 0;

  /** `onProbe` hears of the surface's point under the pointer, in grid coordinates. */
  constructor(private readonly onProbe: (point: number[]) => void) {
    this.#box.onchange = () => this.#redraw();
    this.#slider.oninput = () => {
      this.#box.checked = this.#isMeshStale = true;
      this.#redraw();
    };
    new ResizeObserver(() => this.#redraw()).observe(this.#canvas);
    this.#listen();
  }

  get isShown(): boolean {
    return this.#box.checked && this.#field !== undefined;
  }

  /** Follows the field on show, which may be a finer prefix of the same file. */
  show(field: ViewerField, isNewFile: boolean): void {
    this.#field = field.shape.length === 3 ? field : undefined;
    this.#isMeshStale = true;
    if (isNewFile) {
      this.#orbit = new Orbit(field);
      // A field of both signs is likely to be a distance from its surface.
      const share = field.min < 0 && field.max > 0 ? field.min / (field.min - field.max) : 0.5;
      this.#slider.valueAsNumber = 100 * share;
    }
    this.#redraw();
  }

  zoom(factor: number): void {
    this.#orbit?.zoom(factor);
    this.#redraw();
  }

  get #screen(): Pair {
    return [this.#canvas.clientWidth || 1, this.#canvas.clientHeight || 1];
  }

  #value({ min, max }: ViewerField): number {
    return min + ((max - min) * this.#slider.valueAsNumber) / 100;
  }

  #redraw(): void {
    element("surfacing", HTMLElement).hidden = !this.#field;
    document.body.classList.toggle("surface", this.isShown);
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => {
      try {
        this.#draw();
      } catch (error) {
        setText("message", `no surface: ${error instanceof Error ? error.message : error}`);
        this.#box.checked = false;
        this.#redraw();
      }
    });
  }

  #draw(): void {
    const [field, orbit] = [this.#field, this.#orbit];
    if (!field || !orbit) return;
    const [value, range] = [this.#value(field), field.max - field.min];
    const text = number(Math.abs(value) < 1e-6 * range ? 0 : value, 4);
    setText("iso-text", `at ${text}`);
    this.#slider.ariaValueText = text;
    if (this.#isMeshStale) setText("triangles", "");
    if (!this.isShown) return;
    const painter = (this.#painter ??= new MeshPainter(this.#canvas));
    if (this.#isMeshStale) {
      this.#isMeshStale = false;
      field.surface(value, (vertices, corners) => {
        painter.load(vertices, corners);
        setText("triangles", `${(corners.length / 3).toLocaleString("en")} triangles`);
      });
    }
    painter.draw(orbit, this.#screen);
  }

  #turn(pixels: Pair): void {
    this.#orbit?.turn(pixels);
    this.#redraw();
  }

  #probe(pixel: Pair): void {
    const [field, orbit] = [this.#field, this.#orbit];
    if (!field || !orbit) return;
    const [eye, seen] = orbit
      .sight(pixel, this.#screen)
      .map((place) => field.toGrid(...place.map((at, i) => at + field.origin[i])));
    const direction = seen.map((at, i) => at - eye[i]);
    const hit = field.castRay(eye, direction, this.#value(field));
    if (hit) this.onProbe(hit.point);
  }

  #listen(): void {
    const [canvas, pressed] = [this.#canvas, new Map<number, Pair>()];
    canvas.onpointerdown = ({ pointerId, offsetX, offsetY }) => {
      canvas.setPointerCapture(pointerId);
      pressed.set(pointerId, [offsetX, offsetY]);
      this.#probe([offsetX, offsetY]);
    };
    canvas.onlostpointercapture = ({ pointerId }) => pressed.delete(pointerId);
    canvas.onpointermove = ({ pointerId, offsetX, offsetY }) => {
      const now: Pair = [offsetX, offsetY];
      const before = pressed.get(pointerId);
      if (!before) return this.#probe(now);
      pressed.set(pointerId, now);
      const other = [...pressed].find(([id]) => id !== pointerId)?.[1];
      if (!other) return this.#turn(pair((i) => now[i] - before[i]));
      const [from, to] = [before, now].map(([x, y]) => Math.hypot(x - other[0], y - other[1]) || 1);
      this.zoom(to / from);
    };
    canvas.onwheel = (event) => {
      event.preventDefault();
      this.zoom(2 ** (-event.deltaY / 300));
    };
    canvas.onkeydown = (event) => {
      const factor = { "+": ZOOM_STEP, "=": ZOOM_STEP, "-": 1 / ZOOM_STEP }[event.key];
      if (event.ctrlKey || event.metaKey || event.altKey || !(factor || event.key in ARROWS))
        return;
      event.preventDefault();
      if (factor) this.zoom(factor);
      else this.#turn(pair((i) => ARROWS[event.key][i] * ARROW_PIXELS));
    };
  }
}
