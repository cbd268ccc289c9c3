/** Builds `.scube` files from samples. */

import { type Field, open } from "../index.js";
import { outcomeAt } from "../jobs/index.js";
import { checkNames } from "../options/index.js";
import { openPacked, type PackedField } from "../packed/index.js";
import { instantiate } from "../wasm.js";

/** A request is an array of so many numbers, and the outcome follows it in the scratch. */
const REQUEST_LEN = 17;
const LAYOUTS = ["size", "speed", "smallest"];
const OPTIONS = ["maxError", "size", "psnr", "prefer", "wrap", "origin", "spacing", "wasm"];

/** How to build. Give at most one of `maxError`, `size` and `psnr`. */
export interface BuildOptions {
  /** The largest error anywhere: a number, or a share of the range such as `"1%"`. The default is `"0.5%"`. */
  maxError?: number | `${number}%` | undefined;
  /** Finds the smallest error whose file fits this many bytes. */
  size?: number | undefined;
  /** Finds an error at which the field reaches this peak signal-to-noise ratio, in dB. */
  psnr?: number | undefined;
  /** The file's layout: small, quick to query, or packed and smallest of all. The default is `"size"`. */
  prefer?: "size" | "speed" | "smallest" | undefined;
  /** For each axis, whether it is periodic. */
  wrap?: readonly boolean[] | undefined;
  /** The first sample's place in the world, with a number for each axis. */
  origin?: readonly number[] | undefined;
  /** The distance between samples along each axis. */
  spacing?: readonly number[] | undefined;
  /** The package's `supercube-build.wasm`, if a bundler has moved it: its address, bytes or module. */
  wasm?: string | object | undefined;
}

/** An open field with its file. */
export type Built<Kind> = Kind & {
  /** The `.scube` file, to save or to send. */
  readonly bytes: Uint8Array;
};

/**
 * Builds samples into a field with a guaranteed error. `shape` is x first, and x is fastest among the
 * samples. NaN marks a missing one. A build that cannot be done rejects with a `RangeError`.
 *
 * It blocks its thread until it is done, so a page should build a large field in a worker.
 *
 * @example
 * const field = await build(new Float32Array([0, 4, 2, 6]), [2, 2], { maxError: "1%" });
 * console.log(field.eval(0.25, 0.5), field.bytes.length);
 */
export function build(
  samples: ArrayLike<number>,
  shape: readonly number[],
  options: BuildOptions & { prefer: "smallest" },
): Promise<Built<PackedField>>;
export function build(
  samples: ArrayLike<number>,
  shape: readonly number[],
  options?: BuildOptions & { prefer?: "size" | "speed" | undefined },
): Promise<Built<Field>>;
export async function build(
  samples: ArrayLike<number>,
  shape: readonly number[],
  options: BuildOptions = {},
): Promise<Built<Field | PackedField>> {
  const request = requestOf(samples, shape, options);
  const wasm = await instantiate(
    options.wasm ?? new URL("../supercube-build.wasm", import.meta.url),
  );
  const at = wasm.allocate(4 * samples.length);
  const floats = new Float32Array(wasm.buffer, at, samples.length);
  floats.set(samples);
  const rounding = samples instanceof Float32Array ? 0 : roundingOf(samples, floats);
  new Float64Array(wasm.buffer, wasm.scratch, REQUEST_LEN).set([...request, rounding]);
  const outcome = wasm.scratch + 8 * REQUEST_LEN;
  wasm.check(wasm.functions.supercube_build(wasm.scratch, at, samples.length, outcome));
  const bytes = outcomeAt(wasm, outcome, (words) => new RangeError(words));
  const field = await (options.prefer === "smallest" ? openPacked(bytes.slice()) : open(bytes));
  return Object.assign(field, { bytes });
}

/** The most by which a sample changed on its way to 32 bits. The bound counts that in. */
function roundingOf(samples: ArrayLike<number>, floats: Float32Array): number {
  let largest = 0;
  for (let index = 0; index < floats.length; index++) {
    if (typeof samples[index] !== "number") throw new TypeError(`sample ${index} is no number`);
    const change = Math.abs(samples[index] - floats[index]);
    if (change > largest && change < Infinity) largest = change;
  }
  return largest;
}

function requestOf(
  samples: ArrayLike<number>,
  shape: readonly number[],
  options: BuildOptions,
): number[] {
  const isSize = (size: number): boolean => Number.isInteger(size) && size > 0;
  if (!(Array.isArray(shape) && [1, 2, 3].includes(shape.length) && shape.every(isSize))) {
    throw new TypeError("the shape must be an array of 1, 2 or 3 whole numbers above 0");
  }
  const count = shape.reduce((all, size) => all * size);
  if (samples?.length !== count) {
    throw new RangeError(`the shape takes ${count} samples, but ${samples?.length} were given`);
  }
  const { maxError, size, psnr, prefer = "size", wrap, origin, spacing } = options;
  checkNames(options, OPTIONS);
  if (!LAYOUTS.includes(prefer)) throw new RangeError(`prefer must be "${LAYOUTS.join('" or "')}"`);
  const perAxis = (name: string, list: readonly unknown[] | undefined, blank: number): number[] => {
    const kind = name === "wrap" ? "boolean" : "number";
    if (list && !(list.length === shape.length && list.every((own) => typeof own === kind))) {
      throw new TypeError(`${name} must have a ${kind} for each of the ${shape.length} axes`);
    }
    return [0, 1, 2].map((axis) => Number(list?.[axis] ?? blank));
  };
  if (spacing?.includes(0)) throw new RangeError("a spacing must not be 0");
  return [
    shape.length,
    ...perAxis("shape", shape, 1),
    ...perAxis("origin", origin, 0),
    ...perAxis("spacing", spacing, 1),
    ...perAxis("wrap", wrap, 0),
    ...goalOf(maxError, size, psnr),
    LAYOUTS.indexOf(prefer),
  ];
}

/** The number of the goal's kind, and its amount. */
function goalOf(maxError?: number | string, size?: number, psnr?: number): number[] {
  const percent = typeof maxError === "string" && /^[^%\s]+ ?%$/.test(maxError);
  const amounts = [
    percent ? undefined : maxError,
    percent ? +maxError.slice(0, -1) : undefined,
    size,
    psnr,
  ];
  const given = [...amounts.entries()].filter(([, amount]) => amount !== undefined);
  if (given.length > 1) throw new TypeError("give only one of maxError, size and psnr");
  const [kind, amount] = given[0] ?? [1, 0.5];
  if (!(typeof amount === "number" && amount >= 0 && amount < Infinity)) {
    throw new RangeError(
      'maxError, size and psnr take a number from 0 up, and maxError also one like "1%"',
    );
  }
  return [kind, amount];
}
