/** What the start of a file says. `src/viewer/head.rs` writes it. */

import { lend, made } from "./module.js";

export interface Labelled {
  name: string;
  unit: string;
  /** Of an uneven axis, or of the frames if there are any. */
  coordinates: number[] | null;
}

export interface Axis extends Labelled {
  size: number;
  /** From one sample to the next in the world. */
  step: number[];
  /** Whether later samples are drawn higher when the axis is upright. */
  rises: boolean;
}

export interface Channel {
  name: string;
  unit: string;
  /** Over all frames. They are never equal. */
  min: number;
  max: number;
}

export interface Head {
  axes: Axis[];
  channels: Channel[];
  frames: Labelled;
  origin: number[];
  system: "RAS" | "LPS" | "geographic" | "projected" | "";
  worldUnit: string;
  /** What `supercube render` would choose. */
  hasRelief: boolean;
  palette: number;
  isPacked: boolean;
  /** Where the field that was asked for starts and ends in the file. */
  field: [number, number];
  /** The bytes that say all this. */
  bytes: Uint8Array;
}

/** A channel and a frame. */
export type Choice = [number, number];

/** `texts` has the names and units, if the bytes were unpacked from another file. */
export function describe(bytes: Uint8Array, choice: Choice, texts?: Uint8Array): Head {
  const json = lend(bytes, (...head) =>
    texts
      ? lend(texts, (...own) => made("describe", ...head, ...own, ...choice))
      : made("describe", ...head, ...head, ...choice),
  );
  return { ...JSON.parse(new TextDecoder().decode(json)), bytes };
}
