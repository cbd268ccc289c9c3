/** The tolerance slider, and the lens that follows the probe. */

import { input, setText, show } from "./dom.js";
import { type Field, Octree } from "./field.js";
import type { Channel } from "./head.js";
import { number, withUnit } from "./text.js";
import type { Vector } from "./vector.js";
import type { View } from "./view.js";

/** The lens's radius as a share of the picture's shorter side. */
const LENS_SHARE = 0.16;

/** Gives a field the detail that the controls ask for, and returns the lens's radius in grid steps. */
export function applyDetail(field: Field, channel: Channel, view: View, probe: Vector): number {
  const [slider, lens] = [input("tolerance"), input("lens")];
  show("detail", field instanceof Octree);
  if (!(field instanceof Octree)) return 0;
  // Small tolerances get most of the slider's way.
  const share = (slider.valueAsNumber / 100) ** 2;
  const tolerance = share * (channel.max - channel.min);
  const radius = lens.checked
    ? (LENS_SHARE * Math.min(...view.frame.size)) / Math.abs(view.scale[0])
    : 0;
  try {
    field.setDetail({ tolerance, centre: radius ? probe : [0, 0, 0], radius });
  } catch (error) {
    setText("message", error instanceof Error ? error.message : String(error));
    [slider.valueAsNumber, lens.checked] = [0, false];
    return applyDetail(field, channel, view, probe);
  }
  const text = `${withUnit(number(tolerance, 3), channel.unit)} (${number(100 * share, 2)}%)`;
  setText("tolerance-text", (slider.ariaValueText = share ? text : "0"));
  return radius;
}
