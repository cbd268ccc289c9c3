/** What all panes of one file share. */

import type { Field } from "./field.js";
import type { Channel } from "./head.js";
import type { Space } from "./space.js";
import type { Pair, Vector } from "./vector.js";

/** The colour of each of the grid's axes, for its slice and that slice's lines. */
export const AXIS_COLOURS = ["#ff7b72", "#7ee2a0", "#79b8ff"];
export const INK = { faint: "#9aa4b8", line: "#3a4458", text: "#e8ebf2", accent: "#ffb454" };

/** Where the user points, in grid coordinates. */
export class Pointer {
  /** The crosshair, through which the slices go. */
  cursor: Vector;
  /** The point under the mouse. */
  hovered?: Vector;

  constructor(space: Space) {
    this.cursor = space.last.map((last) => Math.floor(last / 2));
  }

  /** The point whose value is read out. */
  get probe(): Vector {
    return this.hovered ?? this.cursor;
  }

  set(cursor: Vector): void {
    [this.cursor, this.hovered] = [cursor, undefined];
  }
}

/** How values become colours. */
export interface Look {
  palette: number;
  /** The values at the palette's ends. */
  window: Pair;
  hasRelief: boolean;
}

/** All that one drawing of the page shows. */
export interface Stage {
  space: Space;
  field: Field;
  channel: Channel;
  pointer: Pointer;
  look: Look;
  /** In grid steps, or 0. */
  lensRadius: number;
  showsCells: boolean;
}
