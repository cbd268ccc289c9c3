// Runs the generated shaders on Chromium's software adapter, beside the reader on the CPU.

/* global compute, device, lib */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { after, before, test } from "node:test";

import { build } from "../pkg/build/index.js";
import { wgsl } from "../pkg/gpu/index.js";
import { open } from "../pkg/index.js";
import { pageWithGpu } from "./browser.js";
import { fixture, fixturePath, path, randomOf } from "./support.js";

const golden = (name) => readFileSync(path(`../../tests/golden/${name}`));
/** A GPU may fuse a product with a sum, which moves a result by a last digit or two. */
const SHARE_OF_RANGE = 1e-6;
let gpu;

before(async () => (gpu = await pageWithGpu()));
after(() => gpu?.close());

/** The largest difference between the GPU's answers and the CPU's, as a share of the field's range. */
async function difference(bytes, random) {
  const field = await open(bytes);
  const coordinate = (size) =>
    [Math.floor, (at) => at, (at) => 1.4 * at - 2][Math.floor(3 * random())](random() * size);
  const rows = Array.from({ length: 500 }, () => field.shape.map(coordinate).map(Math.fround));
  const own = await gpu.page.evaluate(
    async ([file, points]) => {
      const uploaded = await lib.upload(device, await lib.open(new Uint8Array(file)));
      const many = new Float32Array(points);
      return [...(await uploaded.evalMany(many)), ...(await uploaded.gradientMany(many))];
    },
    [[...bytes], rows.flat()],
  );
  const expected = [
    ...rows.map((row) => field.eval(...row)),
    ...rows.flatMap((row) => field.gradient(...row)),
  ];
  assert.deepEqual(own.map(Number.isNaN), expected.map(Number.isNaN));
  const gaps = own.map((value, index) => Math.abs(value - expected[index]) || 0);
  return Math.max(...gaps) / (field.max - field.min || 1);
}

test("the golden files give the CPU's values and gradients", async (t) => {
  const [random, kinds] = [
    randomOf(1),
    ["size", "speed", "lossless", "missing", "multilinear", "radial"],
  ];
  let largest = 0;
  for (const name of [...kinds.flatMap((kind) => [`2d-${kind}`, `3d-${kind}`]), "1d-size"]) {
    largest = Math.max(largest, await difference(golden(`v1-${name}.scube`), random));
    assert.ok(largest <= SHARE_OF_RANGE, `${name}: ${largest}`);
  }
  t.diagnostic(`the largest difference is ${largest} of the range`);
});

test("random files do too", async (t) => {
  const random = randomOf(2);
  let largest = 0;
  for (let round = 0; round < 12; round++) {
    const shape = Array.from({ length: 2 + (round % 2) }, () => 1 + Math.floor(random() * 40));
    const [scale, pace] = [10 ** (8 * random() - 4), random() / 3];
    const sample = (_, at) => {
      const wave =
        Math.sin((at % shape[0]) * pace) + Math.cos(Math.floor(at / shape[0]) * pace * 0.1);
      return round % 3 === 0 && random() < 0.01 ? NaN : scale * (wave + (random() < 0.02));
    };
    const samples = Float32Array.from({ length: shape.reduce((a, b) => a * b) }, sample);
    const options = {
      maxError: `${10 ** (2.5 * random() - 2)}%`,
      prefer: round % 4 < 2 ? "size" : "speed",
      wrap: shape.map((size) => size > 1 && random() < 0.3),
    };
    largest = Math.max(
      largest,
      await difference((await build(samples, shape, options)).bytes, random),
    );
    assert.ok(largest <= SHARE_OF_RANGE, `${shape}: ${largest}`);
  }
  t.diagnostic(`the largest difference is ${largest} of the range`);
});

test("a table's shader gives each channel, with cubic interpolation", async () => {
  const file = golden("table/frames.scube");
  const rows = golden("table/frames.csv")
    .toString()
    .trim()
    .split("\n")
    .map((line) => line.split(",").map(Number));
  const code = `${await wgsl(file, { interpolation: "cubic" })}
    @group(0) @binding(1) var<storage, read_write> rows: array<vec4f>;
    @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) {
      var values: array<f32, 2>;
      field_eval_world(rows[id.x].xyz, &values);
      rows[id.x] = vec4f(values[0], values[1], 0, 0);
    }`;
  const own = await gpu.page.evaluate(
    ([code, file, points]) => compute(code, file, new Float32Array(points), 64),
    [code, [...file], rows.flatMap((row) => row.slice(0, 4))],
  );
  for (const [index, row] of rows.entries()) {
    for (const [channel, expected] of [row[11], row[15]].entries()) {
      const value = own[4 * index + channel];
      assert.ok(Math.abs(value - expected) < 1e-4 || (isNaN(value) && isNaN(expected)), `${row}`);
    }
  }
});

test("the package writes the command's text", async () => {
  const output = path("../target/brain.wgsl");
  const command = ["run", "--quiet", "--", "embed", fixturePath("brain"), "-o", output];
  execFileSync("cargo", command, { cwd: path("../..") });
  assert.equal(
    await wgsl(await open(fixture("brain")), { name: "brain" }),
    readFileSync(output, "utf8"),
  );
  assert.match(await wgsl(fixture("torus"), { group: 2, binding: 3 }), /@group\(2\) @binding\(3\)/);
  await assert.rejects(wgsl(fixture("torus"), { method: "cubic" }), /no option method/);
  await assert.rejects(wgsl(fixture("packed/geoid")), {
    code: "unsupported",
    message: /--prefer size/,
  });
});

test("a closed field is an error, and no zeros", async () => {
  const code = await gpu.page.evaluate(
    async (file) => {
      const uploaded = await lib.upload(device, await lib.open(new Uint8Array(file)));
      uploaded.close();
      return uploaded.evalMany(new Float32Array(3)).catch((error) => error.code);
    },
    [...fixture("torus")],
  );
  assert.equal(code, "gpu");
});
