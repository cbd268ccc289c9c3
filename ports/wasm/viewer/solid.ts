/** The pane with a volume in space: as a surface or as a cloud, with its controls. */

import type { Colours } from "./colours.js";
import {
  context,
  element,
  input,
  radios,
  reset,
  select,
  setText,
  show,
  sizeOf,
  watcher,
} from "./dom.js";
import type { Octree } from "./field.js";
import { drawFrame } from "./frame.js";
import { listen } from "./gestures.js";
import type { Channel } from "./head.js";
import { MeshPainter } from "./mesh.js";
import { Opacity } from "./opacity.js";
import { type Clip, DISTANCE, Orbit } from "./orbit.js";
import type { Space } from "./space.js";
import type { Stage } from "./stage.js";
import { bytes, number, withUnit } from "./text.js";
import { dot, type Pair, pair, sum, unit, type Vector } from "./vector.js";
import { adapter, type Memory, VolumePainter } from "./volume.js";

/** An arrow key turns the volume as far as a drag of so many pixels. */
const ARROW_PIXELS = 20;
/** The surface of a larger field takes long enough to wait for a click. */
const MOST_SAMPLES_UNASKED = 2 ** 25;
/** Along uneven axes a ray bends in the grid, so it is cast in pieces. */
const RAY_PIECES = 200;

export class Solid {
  readonly #picture = context("picture-3");
  readonly #isMeshStale = watcher();
  readonly #isPictureStale = watcher();
  readonly #opacity: Opacity;
  #mesh?: MeshPainter;
  #volume?: VolumePainter;
  #opening?: Promise<VolumePainter>;
  #orbit!: Orbit;
  #stage?: Stage;
  #channel!: Channel;
  #value = 0;
  #isAbove = true;
  /** Until the user chooses a value, it follows the field as that arrives. */
  #isValueChosen = false;

  constructor(private readonly onChange: () => void) {
    this.#opacity = new Opacity(onChange);
    input("mode-volume").disabled = !adapter;
    show("no-gpu", !adapter);
    input("iso").oninput = () => {
      const { min, max } = this.#channel;
      this.#setValue(min + ((max - min) * input("iso").valueAsNumber) / 100);
      this.#isValueChosen = true;
    };
    input("depth").oninput = () => (select("clip").value ||= "eye");
    new ResizeObserver(onChange).observe(this.#picture.canvas);
    listen(
      this.#picture.canvas,
      {
        hover: (pixel) => this.#stage && (this.#stage.pointer.hovered = pixel && this.#hit(pixel)),
        click: (pixel) => {
          const point = this.#hit(pixel);
          if (point) this.#stage?.pointer.set(point.map(Math.round));
        },
        drag: (by) => this.#orbit.turn(by),
        zoom: (factor) => this.zoom(factor),
        arrow: (steps) => this.#orbit.turn(pair((i) => steps[i] * ARROW_PIXELS)),
      },
      onChange,
    );
  }

  start(space: Space): void {
    this.#orbit = new Orbit(space);
    this.#clear();
    const isLarge = space.last.reduce((all, last) => all * (last + 1), 1) > MOST_SAMPLES_UNASKED;
    // A software adapter takes many seconds for a picture.
    const hasGpu = adapter && !adapter.info?.isFallbackAdapter;
    radios("mode").value = hasGpu ? "volume" : isLarge && !space.head.isPacked ? "off" : "surface";
    select("clip").value = "";
  }

  startChannel(channel: Channel): void {
    [this.#channel, this.#isValueChosen] = [channel, false];
  }

  /** Takes the value that `supercube render` would, unless the user has chosen one. */
  glance(solid: Octree): void {
    if (this.#isValueChosen) return;
    const [{ value, isAbove }, { min, max }] = [solid.glance(), this.#channel];
    this.#isAbove = isAbove;
    this.#setValue(value);
    input("iso").valueAsNumber = (100 * (value - min)) / (max - min);
  }

  /** Keeps the value from here on, as for the other frames. */
  keepValue(): void {
    this.#isValueChosen = true;
  }

  zoom(factor: number): void {
    this.#orbit.zoom(factor);
  }

  draw(stage: Stage, colours: Colours, isInSight: boolean): void {
    const [solid, screen] = [stage.field.solid, sizeOf(this.#picture)];
    const mode = solid && isInSight ? radios("mode").value : "off";
    this.#stage = stage;
    for (const id of ["transfer", "detail-note"]) show(id, mode === "volume");
    setText(
      "iso-text",
      (input("iso").ariaValueText = withUnit(number(this.#value), stage.channel.unit)),
    );
    const [clip, table] = [this.#clip(stage), mode === "volume" && this.#opacity.table(stage)];
    const content = table ? [[...table], !this.#volume] : this.#value;
    const { eye } = this.#orbit;
    // The shader reads the file, which neither a tolerance nor a lens changes.
    const version = table ? solid?.firstVersion : solid?.version;
    if (
      this.#isPictureStale(
        mode,
        version,
        content,
        eye,
        this.#orbit.magnification(screen),
        screen,
        clip,
      )
    ) {
      try {
        if (solid && table) this.#drawVolume(solid, stage, clip, table);
        else this.#drawSurface(mode === "surface" ? solid : undefined, stage, clip);
      } catch (error) {
        this.#fail(mode, error);
      }
    }
    if (table) this.#opacity.draw(colours, stage);
    if (isInSight) drawFrame(this.#orbit, stage);
  }

  #setValue(value: number): void {
    const { min, max } = this.#channel;
    this.#value = Math.abs(value) < 1e-6 * (max - min) ? 0 : value;
    this.#opacity.startAt((value - min) / (max - min), this.#isAbove);
  }

  #clear(): void {
    this.#volume?.stop();
    this.#setBusy(false);
    reset(this.#picture);
    for (const id of ["cost", "memory"]) setText(id, "");
  }

  #fail(mode: string, error: unknown): void {
    setText("message", `no ${mode}: ${error instanceof Error ? error.message : error}`);
    radios("mode").value = mode === "volume" ? "surface" : "off";
    this.onChange();
  }

  #drawSurface(solid: Octree | undefined, { space }: Stage, clip: Clip): void {
    this.#clear();
    if (!solid) return;
    const [mesh, screen] = [(this.#mesh ??= new MeshPainter()), sizeOf(this.#picture)];
    if (this.#isMeshStale(solid.version, this.#value))
      mesh.load(...solid.surface(this.#value, space.head.bytes));
    setText("cost", `${mesh.triangles.toLocaleString("en")} triangles`);
    mesh.draw(this.#orbit, screen, space.stretch, clip);
    this.#picture.drawImage(mesh.canvas, 0, 0, ...screen);
  }

  #drawVolume(
    field: Octree,
    { space, channel }: Stage,
    clip: Clip,
    table: Float32Array<ArrayBuffer>,
  ): void {
    const fail = (error: unknown): void => this.#fail("volume", error);
    this.#setBusy(true);
    this.#opening ??= VolumePainter.open(this.#showVolume.bind(this), fail);
    this.#opening.then((volume) => {
      if (!this.#volume) this.onChange();
      this.#volume = volume;
    }, fail);
    const [range, screen]: Pair[] = [[channel.min, channel.max], sizeOf(this.#picture)];
    this.#volume?.draw({ field, space, range, orbit: this.#orbit, clip, table, screen });
  }

  #showVolume(picture: ImageData, memory: Memory, isFinal: boolean): void {
    const canvas = new OffscreenCanvas(picture.width, picture.height);
    canvas.getContext("2d")?.putImageData(picture, 0, 0);
    reset(this.#picture);
    this.#picture.drawImage(canvas, 0, 0, ...sizeOf(this.#picture));
    const dense = this.#stage?.space.last.reduce((all, last) => all * (last + 1), 4) ?? 0;
    setText("cost", `${bytes(memory.field)} on the GPU`);
    setText(
      "memory",
      `The GPU holds the field in ${bytes(memory.field)}, where 32-bit samples would take ${bytes(dense)}. ` +
        `The picture and the map of empty space take ${bytes(memory.others)}.`,
    );
    this.#setBusy(!isFinal);
  }

  #setBusy(isBusy: boolean): void {
    element("pane-3", HTMLElement).ariaBusy = String(isBusy);
  }

  /** The plane cuts the side towards the eye away. Without one, it lies behind the eye. */
  #clip({ space }: Stage): Clip {
    const [{ axes, centre, radius }, { value }] = [this.#orbit, select("clip")];
    const along =
      value === "eye" || !value ? axes[2] : unit(space.rows[space.order[Number(value)]]);
    const normal = sum([dot(along, axes[2]) < 0 ? -1 : 1, along]);
    const reach =
      space.steps.reduce((all, step, i) => all + Math.abs(dot(normal, step)) * space.last[i], 0) /
      2;
    const depth = value ? reach * (1 - input("depth").valueAsNumber / 50) : 2 * DISTANCE * radius;
    return { normal, offset: dot(normal, centre) + depth };
  }

  /** The first point at the isovalue that a pixel sees, in grid coordinates. */
  #hit(pixel: Pair): Vector | undefined {
    const [stage, { eye, radius }] = [this.#stage, this.#orbit];
    // The file may have moved on since the last drawing.
    if (!stage?.field.solid || stage.field.solid.isClosed || radios("mode").value === "off")
      return undefined;
    const [{ space }, { normal, offset }] = [stage, this.#clip(stage)];
    const sight = this.#orbit.sight(pixel, sizeOf(this.#picture));
    const toClip = (offset - dot(normal, eye)) / dot(normal, sight);
    let [near, far] = [(DISTANCE - 1.1) * radius, (DISTANCE + 1.1) * radius];
    if (dot(normal, sight) < 0) near = Math.max(near, toClip);
    else far = Math.min(far, toClip);
    const pieces = near < far ? (space.places.some(Boolean) ? RAY_PIECES : 1) : 0;
    const at = (piece: number): Vector =>
      space.fromScene(sum([1, eye], [near + ((far - near) * piece) / pieces, sight]));
    for (let piece = 0; piece < pieces; piece++) {
      const [from, to] = [at(piece), at(piece + 1)];
      const share = stage.field.solid.cast(from, to, this.#value);
      if (!Number.isNaN(share)) return space.inside(sum([1 - share, from], [share, to]));
    }
    return undefined;
  }
}
