/** Volume rendering with WebGPU, straight from an octree's bytes: first coarsely, then ever finer. */

import type { Octree } from "./field.js";
import { GROUP, march } from "./march.js";
import { shaderOf } from "./module.js";
import type { Clip, Orbit } from "./orbit.js";
import type { Space } from "./space.js";
import { AXES, clamp, dot, type Pair, pair, sum, type Vector } from "./vector.js";

/** The most boxes along an axis of the map of empty space. */
const MOST_BOXES = 48;
/** One dispatch should take no longer, so that the page answers and the driver does not give up. */
const DISPATCH_MS = 50;
const MOST_PIXELS = 2 ** 20;
/** The optical depth of a radius of the volume, at full opacity. */
const DENSITY = 220;
const SCENE_LEN = 224;

export interface Job {
  field: Octree;
  space: Space;
  range: Pair;
  orbit: Orbit;
  clip: Clip;
  table: Float32Array<ArrayBuffer>;
  /** In CSS pixels. */
  screen: Pair;
}

/** The bytes of GPU memory that are in use. */
export interface Memory {
  field: number;
  others: number;
}

/** What the GPU holds of one field. */
interface Loaded {
  field: Octree;
  /** It is compiled when first asked for, since a replay passes over most of its fields. */
  readonly pipeline: Promise<GPUComputePipeline>;
  buffers: Record<"file" | "bounds" | "places", GPUBuffer>;
  level: number;
  boxes: Vector;
}

/** The page does not wait long for a driver that gives no answer. */
export const adapter = await Promise.race([
  navigator.gpu?.requestAdapter().catch(() => null),
  new Promise<null>((resolve) => setTimeout(resolve, 5000, null)),
]);

export class VolumePainter {
  #loaded?: Loaded;
  #next?: [Loaded, Job, number[]];
  /** What the picture that was begun last is drawn from. */
  #running?: Loaded;
  #isRunning = false;
  #isStopped = false;
  /** The pixels that one dispatch takes, as the last picture suggests. */
  #pace = 48 * 48;

  private constructor(
    private readonly device: GPUDevice,
    private readonly onPicture: (picture: ImageData, memory: Memory, isFinal: boolean) => void,
    private readonly onError: (error: unknown) => void,
  ) {}

  static async open(
    onPicture: VolumePainter["onPicture"],
    onError: VolumePainter["onError"],
  ): Promise<VolumePainter> {
    if (!adapter) throw new Error("it takes WebGPU, which this browser has not or has turned off");
    const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
    const device = await adapter.requestDevice({
      requiredLimits: { maxBufferSize, maxStorageBufferBindingSize },
    });
    device.onuncapturederror = ({ error }) => onError(new Error(error.message));
    return new VolumePainter(device, onPicture, onError);
  }

  /** Drops the picture that is under way. It asks nothing of the field after it returns. */
  draw(job: Job): void {
    if (job.field !== this.#loaded?.field) {
      const unused = this.#loaded;
      this.#loaded = this.#load(job);
      if (unused && unused !== this.#running) release(unused);
    }
    this.#next = [this.#loaded, job, sceneOf(job, this.#loaded)];
    if (!this.#isRunning) this.#run().catch(this.onError);
  }

  /** Drops it for good. */
  stop(): void {
    [this.#next, this.#isStopped] = [undefined, true];
  }

  #buffer(data: ArrayBufferView, usage: number): GPUBuffer {
    const size = Math.max(Math.ceil(data.byteLength / 4), 1) * 4;
    const buffer = this.device.createBuffer({ size, usage, mappedAtCreation: true });
    new Uint8Array(buffer.getMappedRange()).set(
      new Uint8Array(data.buffer, data.byteOffset, data.byteLength),
    );
    buffer.unmap();
    return buffer;
  }

  #load({ field, space, range }: Job): Loaded {
    const { device } = this;
    if (field.bytes.length > device.limits.maxStorageBufferBindingSize) {
      throw new Error("the field is larger than this GPU's buffers; build it with --size");
    }
    const level = Math.max(Math.ceil(Math.log2(Math.max(...space.last) / MOST_BOXES)), 2);
    const boxes = space.last.map((last) => Math.max(Math.ceil(last / 2 ** level), 1));
    const stored = (data: ArrayBufferView): GPUBuffer => this.#buffer(data, GPUBufferUsage.STORAGE);
    const buffers = {
      file: stored(field.bytes),
      bounds: stored(field.bounds(level, boxes, range)),
      places: stored(Float32Array.from(space.places.flatMap((list) => list ?? []))),
    };
    const bindGroupLayouts = [
      ["read-only-storage"],
      ["uniform", "uniform", "read-only-storage", "read-only-storage", "storage"],
    ].map((types) =>
      device.createBindGroupLayout({
        entries: types.map((type, binding) => ({
          binding,
          visibility: GPUShaderStage.COMPUTE,
          buffer: { type: type as GPUBufferBindingType },
        })),
      }),
    );
    let pipeline: Promise<GPUComputePipeline> | undefined;
    const compile = async (): Promise<GPUComputePipeline> => {
      const module = device.createShaderModule({
        code: (await shaderOf(field.bytes)) + march(space),
      });
      const layout = device.createPipelineLayout({ bindGroupLayouts });
      return device.createComputePipelineAsync({ layout, compute: { module } });
    };
    return {
      field,
      buffers,
      level,
      boxes,
      get pipeline() {
        return (pipeline ??= compile());
      },
    };
  }

  async #run(): Promise<void> {
    this.#isRunning = true;
    try {
      for (let next = this.#next; next; next = this.#next) {
        const [loaded, job, scene] = next;
        if (this.#running && this.#running !== loaded) release(this.#running);
        [this.#next, this.#running, this.#isStopped] = [undefined, loaded, false];
        const area = job.screen[0] * job.screen[1];
        const finest = Math.min(devicePixelRatio, Math.sqrt(MOST_PIXELS / area));
        let scale = Math.min(Math.sqrt(this.#pace / area), finest);
        // The first pass always ends, so that there is a picture while the volume is being turned.
        for (let isFirst = true; ; isFirst = false, scale = Math.min(3 * scale, finest)) {
          const size = pair((i) => Math.ceil(job.screen[i] * scale));
          const done = await this.#pass(loaded, job, scene, size, isFirst);
          if (done && !this.#isStopped) this.onPicture(...done, scale === finest && !this.#next);
          if (!done || scale === finest) break;
        }
      }
    } finally {
      this.#isRunning = false;
    }
  }

  /** One picture, in dispatches whose rows are interleaved, so that all take about as long. */
  async #pass(
    loaded: Loaded,
    job: Job,
    scene: number[],
    size: Pair,
    mustEnd: boolean,
  ): Promise<[ImageData, Memory] | undefined> {
    const [{ device }, { buffers }, pipeline] = [this, loaded, await loaded.pipeline];
    const { UNIFORM, STORAGE, COPY_DST, COPY_SRC, MAP_READ } = GPUBufferUsage;
    const [pixelCount, groups] = [size[0] * size[1], pair((i) => Math.ceil(size[i] / GROUP))];
    const own = [
      device.createBuffer({ size: SCENE_LEN, usage: UNIFORM | COPY_DST }),
      this.#buffer(job.table, UNIFORM),
      device.createBuffer({ size: 4 * pixelCount, usage: STORAGE | COPY_SRC }),
      device.createBuffer({ size: 4 * pixelCount, usage: MAP_READ | COPY_DST }),
    ];
    const [uniforms, table, pixels, copy] = own;
    const bindings = [
      [buffers.file],
      [uniforms, table, buffers.bounds, buffers.places, pixels],
    ].map((list, group) =>
      device.createBindGroup({
        layout: pipeline.getBindGroupLayout(group),
        entries: list.map((buffer, binding) => ({ binding, resource: { buffer } })),
      }),
    );
    const [bands, started] = [
      clamp(Math.round(pixelCount / this.#pace), 1, groups[1]),
      performance.now(),
    ];
    try {
      for (let band = 0; band < bands; band++) {
        if (!mustEnd && (this.#next || this.#isStopped)) return undefined;
        device.queue.writeBuffer(uniforms, 0, Float32Array.from([...scene, ...size, band, bands]));
        const encoder = device.createCommandEncoder();
        const pass = encoder.beginComputePass();
        pass.setPipeline(pipeline);
        bindings.forEach((binding, group) => pass.setBindGroup(group, binding));
        pass.dispatchWorkgroups(groups[0], Math.ceil(groups[1] / bands));
        pass.end();
        if (band === bands - 1) encoder.copyBufferToBuffer(pixels, 0, copy, 0, copy.size);
        device.queue.submit([encoder.finish()]);
        await device.queue.onSubmittedWorkDone();
      }
      const pace = (pixelCount * DISPATCH_MS) / (performance.now() - started);
      this.#pace = clamp(pace, 32 * 32, Math.min(8 * this.#pace, MOST_PIXELS));
      await copy.mapAsync(GPUMapMode.READ);
      const picture = new ImageData(new Uint8ClampedArray(copy.getMappedRange().slice(0)), ...size);
      const others = [...own, buffers.bounds, buffers.places].reduce(
        (all, { size }) => all + size,
        0,
      );
      return [picture, { field: buffers.file.size, others }];
    } finally {
      own.forEach((buffer) => buffer.destroy());
    }
  }
}

function release({ buffers }: Loaded): void {
  Object.values(buffers).forEach((buffer) => buffer.destroy());
}

/** The shader's `Scene`, up to the picture's size. */
function sceneOf({ space, range, orbit, clip, screen }: Job, { level, boxes }: Loaded): number[] {
  const even = (place: Vector): Vector => space.rows.map((row) => dot(row, place));
  const [corner, right, bottom] = [
    [0, 0],
    [screen[0], 0],
    [0, screen[1]],
  ].map(([x, y]) => even(orbit.sight([x, y], screen)));
  const toEye = (columns: Vector[], factor: number): number[] =>
    columns.flatMap((column) => [...orbit.axes.map((axis) => factor * dot(axis, column)), 0]);
  // A small grid still gets some hundred steps from corner to corner.
  const step = Math.min(0.6, Math.hypot(...space.last) / 250 || 1);
  return [
    [...even(orbit.eye), range[0]],
    [...corner, 255 / (range[1] - range[0])],
    [...sum([1, right], [-1, corner]), step],
    [...sum([1, bottom], [-1, corner]), DENSITY],
    [...AXES.map((axis) => dot(clip.normal, space.steps[axis])), clip.offset],
    [...space.last, 2 ** level],
    [...boxes, 0],
    toEye(space.steps, 1 / orbit.radius),
    toEye(space.rows, orbit.radius),
  ].flat();
}
