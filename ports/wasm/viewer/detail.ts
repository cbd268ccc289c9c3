/** The tolerance slider, and the lens that follows the probe. */

import { element, setText } from "./dom.js";
import type { Detail, ViewerField } from "./field.js";
import { number } from "./panel.js";
import { pair, type View } from "./view.js";

/** The lens's radius as a share of the picture's shorter side. */
const LENS_SHARE = 0.13;

export class DetailControls {
  readonly #slider = element("tolerance", HTMLInputElement);
  readonly #lens = element("lens", HTMLInputElement);
  #shown = "";
  #radius = 0;

  constructor(onChange: () => void) {
    this.#slider.oninput = this.#lens.onchange = onChange;
  }

  /** Gives a field the detail that the controls ask for, and tells whether that is new. */
  apply(field: ViewerField, view: View): boolean {
    // Small tolerances get most of the slider's way.
    const share = (this.#slider.valueAsNumber / 100) ** 2;
    const tolerance = share * (field.max - field.min);
    const stepPixels = Math.abs(view.scale[0]);
    this.#radius = this.#lens.checked ? (LENS_SHARE * Math.min(...view.screen)) / stepPixels : 0;
    const centre = this.#radius ? view.point(view.probe) : [0, 0, 0];
    const detail: Detail = { tolerance, centre, radius: this.#radius };
    try {
      field.setDetail(detail);
    } catch (error) {
      setText("message", error instanceof Error ? error.message : String(error));
      [this.#slider.valueAsNumber, this.#lens.checked] = [0, false];
      return this.apply(field, view);
    }
    const text = share ? `${number(tolerance, 3)} (${number(100 * share, 2)}%)` : "0";
    setText("tolerance-text", (this.#slider.ariaValueText = text));
    const before = this.#shown;
    this.#shown = JSON.stringify(detail);
    return this.#shown !== before;
  }

  /** Outlines the lens on a canvas whose units are CSS pixels. */
  drawLens(context: CanvasRenderingContext2D, field: ViewerField, view: View): void {
    if (!this.#radius) return;
    const [[x, y], radii] = [view.toScreen(view.probe), pair((i) => this.#radius * view.scale[i])];
    context.beginPath();
    if (field.shape.length === 1) context.rect(x - radii[0], -2, 2 * radii[0], view.screen[1] + 4);
    else context.ellipse(x, y, Math.abs(radii[0]), Math.abs(radii[1]), 0, 0, 2 * Math.PI);
    Object.assign(context, { strokeStyle: "#0008", lineWidth: 3 }).stroke();
    Object.assign(context, { strokeStyle: "#fffc", lineWidth: 1 }).stroke();
  }
}
