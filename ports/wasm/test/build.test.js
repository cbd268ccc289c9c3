import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";

import { build } from "../pkg/build/index.js";
import { open } from "../pkg/index.js";
import { isosurface } from "../pkg/surface/index.js";
import { path } from "./support.js";

const SHAPE = [21, 18, 25];
const place = (at) => [at % 21, Math.floor(at / 21) % 18, Math.floor(at / 378)];
/** The signed distance from a sphere of radius 6. */
const ball = Float64Array.from({ length: 21 * 18 * 25 }, (_, at) => {
  const [x, y, z] = place(at);
  return Math.hypot(x - 10, y - 8.5, z - 12) - 6;
});

test("a build keeps its bound, and gives the command's bytes", async () => {
  const [input, output] = ["ball.raw", "ball.scube"].map((name) => path(`../target/${name}`));
  writeFileSync(input, ball);
  for (const [options, flags] of [
    [{}, ""],
    [
      { maxError: 0.01, prefer: "speed", wrap: [false, true, false] },
      "--max-error 0.01 --prefer speed --wrap y",
    ],
    [{ maxError: "1%", prefer: "smallest" }, "--max-error 1% --prefer smallest"],
    [
      { size: 2000, origin: [1, 2, 3], spacing: [2, 2, -1] },
      "--size 2000 --origin 1,2,3 --spacing 2,2,-1",
    ],
  ]) {
    const field = await build(ball, SHAPE, options);
    const values = await field.evalMany(new Float32Array([...ball.keys()].flatMap(place)));
    assert.ok(ball.every((sample, at) => Math.abs(sample - values[at]) <= field.maxError));
    assert.ok(field.maxError < 0.5);
    const own = `--shape ${SHAPE} --dtype f64 ${flags}`.trim().split(" ");
    execFileSync("cargo", ["run", "--quiet", "--", "build", input, "-o", output, ...own], {
      cwd: path("../.."),
    });
    assert.deepEqual(field.bytes, new Uint8Array(readFileSync(output)));
  }
  assert.ok((await build(ball, SHAPE, { psnr: 70 })).maxError < 0.05);
  assert.deepEqual((await build([3, NaN, 4, 1], [4], { maxError: 0 })).gradient(2.5), [-3]);
});

test("a build names what is wrong", async () => {
  for (const [samples, shape, options, message] of [
    [ball, [21, 18], {}, /takes 378 samples, but 9450/],
    [ball, [21, 18.5, 25], {}, /whole numbers/],
    [[1, "2"], [2], {}, /sample 1 is no number/],
    [[1, Infinity], [2], {}, /infinite/],
    [[NaN, NaN], [2], {}, /missing/],
    [ball, SHAPE, { maxError: "1" }, /like "1%"/],
    [ball, SHAPE, { maxError: 1, size: 9 }, /only one/],
    [ball, SHAPE, { max_error: 1 }, /no option max_error/],
    [ball, SHAPE, { size: 9 }, /bytes/],
    [ball, SHAPE, { wrap: [0] }, /a boolean for each of the 3 axes/],
  ]) {
    await assert.rejects(build(samples, shape, options), message);
  }
});

test("an isosurface lies on the sphere, faces outwards and has no cracks", async () => {
  const field = await build(ball, SHAPE, {
    maxError: 0.01,
    origin: [100, 0, 0],
    spacing: [2, 2, 2],
  });
  const { positions, normals, triangles } = await field.isosurface(0, { inside: "below" });
  for (let at = 0; at < positions.length; at += 3) {
    const out = [120, 17, 24].map((centre, axis) => positions[at + axis] - centre);
    assert.ok(Math.abs(Math.hypot(...out) - 12) < 0.3);
    assert.ok(out.reduce((sum, part, axis) => sum + part * normals[at + axis], 0) > 11);
  }
  const edges = new Set();
  triangles.forEach((from, at) =>
    edges.add(`${from} ${triangles[at % 3 === 2 ? at - 2 : at + 1]}`),
  );
  assert.ok(
    edges.size > 1000 && [...edges].every((edge) => edges.has(edge.split(" ").reverse().join(" "))),
  );

  const relative = await isosurface(field, 0, { inside: "below", relative: true });
  assert.ok(Math.abs(positions[0] - relative.positions[0] - 100) < 1e-4);
  await assert.rejects(field.isosurface(0, { closed: true }), /no option closed/);
  assert.equal((await field.isosurface(99)).triangles.length, 0);
  assert.ok((await field.isosurface(0, { close: true })).triangles.length > triangles.length);
  await assert.rejects((await open((await build([1, 2], [2])).bytes)).isosurface(1), TypeError);
});
