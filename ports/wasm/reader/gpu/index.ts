/** Reads a field on a GPU, from the bytes of its file. */

import { SupercubeError } from "../error.js";
import { Field } from "../field.js";
import { copyInto, outcomeAt } from "../jobs/index.js";
import { checkNames } from "../options/index.js";
import { asUint8Array, instantiate } from "../wasm.js";

/** The invocations of a workgroup, and the most points of one dispatch. */
const [GROUP_LEN, MOST_POINTS] = [64, 1 << 20];

/** What {@link wgsl} takes beside the field. */
export interface ShaderOptions {
  /** The functions are `NAME_eval`, `NAME_gradient` and so on. The default is `"field"`. */
  name?: string | undefined;
  /** The `@group` at which the file's bytes are bound. The default is 0. */
  group?: number | undefined;
  /** Their `@binding` in that group. The default is 0. */
  binding?: number | undefined;
  /** What the functions give between samples. The default is `"linear"`. */
  interpolation?: "linear" | "cubic" | undefined;
  /** The package's `supercube-shader.wasm`, if a bundler has moved it: its address, bytes or module. */
  wasm?: string | object | undefined;
}

/**
 * The WGSL that `supercube embed` writes, for an open field or for the bytes of a file or a table.
 *
 * @example
 * const module = device.createShaderModule({ code: (await wgsl(field)) + myOwnCode });
 */
export async function wgsl(
  source: Field | ArrayBufferLike | ArrayBufferView,
  options: ShaderOptions = {},
): Promise<string> {
  checkNames(options, ["name", "group", "binding", "interpolation", "wasm"]);
  const { name = "field", group = 0, binding = 0, interpolation = "linear" } = options;
  const isIndex = (index: number): boolean =>
    Number.isInteger(index) && index >= 0 && index < 2 ** 31;
  if (!(isIndex(group) && isIndex(binding) && ["linear", "cubic"].includes(interpolation))) {
    throw new RangeError(
      'group and binding count from 0, and interpolation is "linear" or "cubic"',
    );
  }
  const wasm = await instantiate(
    options.wasm ?? new URL("../supercube-shader.wasm", import.meta.url),
  );
  const parts = [
    source instanceof Field ? source.file : asUint8Array(source),
    new TextEncoder().encode(name),
  ];
  const places = parts.flatMap((bytes) => [copyInto(wasm, bytes), bytes.length]);
  const isCubic = +(interpolation === "cubic");
  wasm.check(wasm.functions.supercube_wgsl(...places, isCubic, group, binding, wasm.scratch));
  const refusal = (words: string): Error => new SupercubeError("unsupported", words);
  return new TextDecoder().decode(outcomeAt(wasm, wasm.scratch, refusal));
}

/**
 * Copies a field's file to a `GPUDevice`, as it is.
 *
 * @example
 * const device = await (await navigator.gpu.requestAdapter()).requestDevice();
 * const values = await (await upload(device, field)).evalMany(points);
 */
export async function upload(
  device: object,
  field: Field,
  options: Pick<ShaderOptions, "interpolation" | "wasm"> = {},
): Promise<GpuField> {
  if (!(field instanceof Field))
    throw new TypeError("upload takes a field from open or openPrefix");
  checkNames(options, ["interpolation", "wasm"]);
  const [gpu, code] = [device as GPUDevice, await wgsl(field, options)];
  const size = 4 * Math.ceil(field.file.length / 4);
  const limit = Math.min(gpu.limits.maxStorageBufferBindingSize, gpu.limits.maxBufferSize);
  if (size > limit) {
    const advice = "ask requestDevice for higher limits";
    throw new SupercubeError(
      "memory",
      `the file has ${size} bytes and a buffer ${limit}; ${advice}`,
    );
  }
  const buffer = await checked(gpu, () => {
    const own = gpu.createBuffer({ size, usage: GPUBufferUsage.STORAGE, mappedAtCreation: true });
    new Uint8Array(own.getMappedRange()).set(field.file);
    own.unmap();
    return own;
  });
  return new GpuField(gpu, buffer, code, field.shape.length);
}

/** WebGPU tells of a failure later and elsewhere, and would hand back zeros. */
async function checked<T>(device: GPUDevice, job: () => T): Promise<T> {
  device.pushErrorScope("out-of-memory");
  device.pushErrorScope("validation");
  let result: T;
  let scopes: Promise<GPUError | null>[];
  try {
    result = job();
  } finally {
    scopes = [device.popErrorScope(), device.popErrorScope()];
  }
  const failure = (await Promise.all(scopes)).find((error) => error);
  if (failure) throw new SupercubeError("gpu", `the GPU refused: ${failure.message}`);
  return result;
}

/** A field in a GPU's memory, from {@link upload}. Its answers may differ from the CPU's in their last digits. */
class GpuField {
  /** The `GPUBuffer` with the file, to bind to the shader that {@link wgsl} gives. */
  readonly buffer: object;
  readonly #device: GPUDevice;
  readonly #code: string;
  readonly #axes: number;
  readonly #pipelines = new Map<string, Promise<GPUComputePipeline>>();

  /** @internal */
  constructor(device: GPUDevice, buffer: GPUBuffer, code: string, axes: number) {
    [this.#device, this.buffer, this.#code, this.#axes] = [device, buffer, code, axes];
  }

  /** The values at points in grid coordinates that follow one another, as in `[x0, y0, z0, x1, …]`. */
  evalMany(points: Float32Array): Promise<Float32Array> {
    return this.#run("eval", 1, points);
  }

  /** The derivatives per grid step at such points. They follow one another as the points do. */
  gradientMany(points: Float32Array): Promise<Float32Array> {
    return this.#run("gradient", this.#axes, points);
  }

  /** Frees the buffer. Queries then fail. */
  close(): void {
    (this.buffer as GPUBuffer).destroy();
  }

  async #run(query: string, width: number, points: Float32Array): Promise<Float32Array> {
    const axes = this.#axes;
    if (!(points instanceof Float32Array && points.length % axes === 0)) {
      throw new TypeError(`the points must be a Float32Array with ${axes} coordinates for each`);
    }
    const count = points.length / axes;
    const [copy, results] = [points.slice(), new Float32Array(count * width)];
    const compiled = this.#pipelines.get(query) ?? this.#compile(query, width);
    this.#pipelines.set(query, compiled);
    const pipeline = await compiled;
    for (let first = 0; first < count; first += MOST_POINTS) {
      const part = copy.subarray(first * axes, (first + MOST_POINTS) * axes);
      results.set(
        await this.#dispatch(pipeline, part, (part.length / axes) * width),
        first * width,
      );
    }
    return results;
  }

  #compile(query: string, width: number): Promise<GPUComputePipeline> {
    const each = (count: number, text: (index: number) => string): string[] =>
      Array.from({ length: count }, (_, index) => text(index));
    const axes = this.#axes;
    const point = each(axes, (axis) => `points[${axes} * id.x + ${axis}]`).join(", ");
    const stores = each(
      width,
      (at) => `results[${width} * id.x + ${at}] = result${width > 1 ? `[${at}]` : ""};`,
    );
    const code = `${this.#code}
      @group(0) @binding(1) var<storage, read> points: array<f32>;
      @group(0) @binding(2) var<storage, read_write> results: array<f32>;
      @compute @workgroup_size(${GROUP_LEN}) fn main(@builtin(global_invocation_id) id: vec3u) {
        if (${axes} * id.x >= arrayLength(&points)) { return; }
        let result = field_${query}(${axes > 1 ? `vec${axes}f` : "f32"}(${point}));
        ${stores.join(" ")}
      }`;
    const module = this.#device.createShaderModule({ code });
    return this.#device.createComputePipelineAsync({ layout: "auto", compute: { module } });
  }

  async #dispatch(
    pipeline: GPUComputePipeline,
    points: Float32Array<ArrayBuffer>,
    len: number,
  ): Promise<Float32Array> {
    const [device, { STORAGE, COPY_SRC, COPY_DST, MAP_READ }] = [this.#device, GPUBufferUsage];
    const buffers: GPUBuffer[] = [];
    try {
      await checked(device, () => {
        const [input, output, readable] = [
          device.createBuffer({ size: points.byteLength, usage: STORAGE | COPY_DST }),
          device.createBuffer({ size: 4 * len, usage: STORAGE | COPY_SRC }),
          device.createBuffer({ size: 4 * len, usage: MAP_READ | COPY_DST }),
        ];
        buffers.push(readable, input, output);
        device.queue.writeBuffer(input, 0, points);
        const bound = [this.buffer as GPUBuffer, input, output];
        const entries = bound.map((buffer, binding) => ({ binding, resource: { buffer } }));
        const encoder = device.createCommandEncoder();
        const pass = encoder.beginComputePass();
        pass.setPipeline(pipeline);
        pass.setBindGroup(
          0,
          device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }),
        );
        pass.dispatchWorkgroups(Math.ceil(points.length / this.#axes / GROUP_LEN));
        pass.end();
        encoder.copyBufferToBuffer(output, 0, readable, 0, 4 * len);
        device.queue.submit([encoder.finish()]);
      });
      await buffers[0].mapAsync(GPUMapMode.READ);
      return new Float32Array(buffers[0].getMappedRange().slice(0));
    } finally {
      buffers.forEach((buffer) => buffer.destroy());
    }
  }
}

export type { GpuField };
