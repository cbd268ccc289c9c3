import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { open, openPrefix, SupercubeError } from "../pkg/index.js";
import { load } from "../pkg/wasm.js";
import { answers, fixture, path, table } from "./support.js";

for (const name of ["curve", "geoid", "brain", "torus", "radial"]) {
  test(`${name} answers bit for bit as the host does`, async () => {
    const field = await open(fixture(name));
    const rows = answers(name, field.shape.length);
    assert.ok(rows.length >= 100);
    for (const { point, value, gradient } of rows) {
      assert.equal(field.eval(...point), value);
      assert.deepEqual(field.gradient(...point), gradient);
    }
    const many = Array.from({ length: 40_000 }, (_, index) => rows[index % rows.length]);
    const values = field.evalMany(new Float32Array(many.flatMap((row) => row.point)));
    assert.ok(many.every((row, index) => Object.is(row.value, values[index])));
  });

  test(`${name} casts rays bit for bit as the host does`, async () => {
    const field = await open(fixture(name), { rays: true });
    const axes = field.shape.length;
    const rows = table(`${name}.rays`, 3 * axes + 2);
    for (const row of rows) {
      const hit = field.castRay(row.slice(0, axes), row.slice(axes, 2 * axes), row[2 * axes]);
      assert.deepEqual(
        hit ? [hit.t, ...hit.normal] : Array(axes + 1).fill(NaN),
        row.slice(2 * axes + 1),
      );
    }
    assert.ok(rows.filter((row) => row.at(-1)).length >= 10);
    const expected = answers(name, axes);
    const values = field.evalMany(new Float32Array(expected.flatMap((row) => row.point)));
    assert.deepEqual(
      [...values],
      expected.map((row) => row.value),
    );
  });
}

test("a ray meets the torus where it is", async () => {
  const torus = await open(fixture("torus"), { rays: true });
  const ray = [[-10, 32, 16], [2, 0, 0], 0];
  const { t, point, normal, rising } = torus.castRay(...ray);
  assert.ok(Math.abs(t - 7) < 0.1 && Math.abs(point[0] - 4) < 0.2 && normal[0] > 0.97 && !rising);
  assert.equal(torus.castRay(...ray, { limit: 6 }), undefined);
  assert.equal(torus.castRay([10, 32, 16], [1, 0, 0], 0).rising, true);
  assert.throws(() => torus.castRay([0, 0], [1, 0, 0], 0), TypeError);
  const plain = await open(fixture("torus"));
  assert.throws(() => plain.castRay(...ray), /rays: true/);
});

test("a checked query tells a point outside from one inside", async () => {
  const [geoid, holed] = [await open(fixture("geoid")), await open(fixture("radial"))];
  assert.equal(geoid.evalChecked(-3.5, 720), geoid.eval(1436.5, 720));
  for (const y of [-0.01, 720.01, NaN]) assert.equal(geoid.evalChecked(10, y), undefined);
  assert.equal(holed.evalChecked(1, 1, 1), undefined);
  assert.throws(() => geoid.evalChecked(1), TypeError);
  assert.equal(geoid.evalChecked(...geoid.toGrid(350, 45)), geoid.eval(680, 540));
});

test("a field tells its shape, error and place", async () => {
  const geoid = await open(new Uint8Array(fixture("geoid")).buffer);
  assert.deepEqual(
    [geoid.shape, geoid.periods],
    [
      [1441, 721],
      [1440, null],
    ],
  );
  assert.deepEqual([geoid.min, geoid.max, geoid.level, geoid.complete], [-107, 85.5, 0, true]);
  assert.ok(geoid.maxError > 0.9 && geoid.maxError <= 1);
  assert.deepEqual(geoid.toGrid(0, 45), [720, 540]);
  assert.deepEqual(geoid.toWorld(720, 540), [0, 45]);
  assert.deepEqual(geoid.origin, [-180, -90, 0]);
  assert.deepEqual(geoid.axes.flat(), [0.25, 0, 0, 0, 0.25, 0]);
  assert.deepEqual([geoid.hasMissing, (await open(fixture("radial"))).hasMissing], [false, true]);
  assert.deepEqual((await open(fixture("brain"))).toWorld(1, 2, 3.5), [-88, -121, -64]);
});

test("a module may be given by address, as bytes or compiled", async () => {
  const url = new URL("../pkg/supercube-1d.wasm", import.meta.url);
  const code = readFileSync(url);
  for (const wasm of [url, url.href, code, await WebAssembly.compile(code)]) {
    assert.deepEqual((await open(fixture("curve"), { wasm })).shape, [3000]);
    await assert.rejects(open(fixture("torus"), { wasm }), { code: "dimensions" });
  }
});

test("slices hold the values of their planes", async () => {
  const brain = await open(fixture("brain"));
  for (const [axis, size, point] of [
    [0, [109, 91], [40.5, 50, 30]],
    [1, [91, 91], [50, 40.5, 30]],
    [2, [91, 109], [50, 30, 40.5]],
  ]) {
    const { width, height, values } = brain.slice({ axis, at: 40.5 });
    assert.deepEqual([width, height], size);
    assert.equal(values[30 * width + 50], brain.eval(...point));
  }
  const zoomed = brain.slice({ from: [40, 60], to: [41, 58], size: [5, 3] });
  assert.equal(zoomed.values[5 + 1], brain.eval(40.25, 59, 45));
  const [geoid, curve] = [await open(fixture("geoid")), await open(fixture("curve"))];
  assert.equal(geoid.slice().values[1441 * 9 + 7], geoid.eval(7, 9));
  assert.equal(curve.slice().values[77], curve.eval(77));
  assert.throws(() => geoid.slice({ axis: 0 }), RangeError);
  assert.throws(() => brain.slice({ size: [0, 4] }), RangeError);
});

test("a prefix is a coarser field within its own error", async () => {
  const bytes = fixture("geoid");
  const [whole, prefix] = [await open(bytes), await openPrefix(bytes.subarray(0, 20_000))];
  assert.ok(!prefix.complete && prefix.level > 0 && prefix.maxError > whole.maxError);
  const [fine, coarse] = [whole.slice().values, prefix.slice().values];
  const apart = fine.reduce((most, value, i) => Math.max(most, Math.abs(value - coarse[i])), 0);
  assert.ok(apart > 0 && apart <= prefix.maxError + whole.maxError);
});

test("bad bytes and bad calls throw errors that name the cause", async () => {
  const bytes = fixture("torus");
  const changed = (at, byte) => Uint8Array.from(bytes).with(at, byte);
  for (const [bad, code, message] of [
    [Buffer.from("<!doctype html>"), "not-scube", /not a \.scube/],
    [new Uint8Array(), "truncated", /cut short/],
    [bytes.subarray(0, -1), "truncated", /cut short/],
    [changed(500, bytes[500] ^ 1), "damaged", /checksum/],
    [changed(8, 99), "newer-version", /newer/],
    [changed(10, 4), "invalid", /invalid/],
    [readFileSync(path("../../tests/golden/root2/v1-3d.scube")), "unsupported", /octree/],
    [new ArrayBuffer(2 ** 31), "memory", /2 GiB/],
  ]) {
    await assert.rejects(open(bad), { name: "SupercubeError", code, message });
  }
  await assert.rejects(open(bytes.subarray(1)), SupercubeError);
  await assert.rejects(open("torus.scube"), TypeError);
  const field = await open(bytes);
  assert.throws(() => field.eval(1, 2), TypeError);
  assert.throws(() => field.evalMany(new Float32Array(4)), TypeError);
  assert.throws(() => field.evalMany(new Float32Array(6), new Float32Array(1)), RangeError);
  field.close();
  field.close();
  assert.throws(() => field.eval(1, 2, 3), { code: "not-open" });
});

test("fields outlive the memory's growth, and closed ones give theirs back", async () => {
  const [first, wasm] = [
    await open(fixture("torus")),
    await load(new URL("../pkg/supercube-3d.wasm", import.meta.url)),
  ];
  const value = first.eval(1, 2, 3);
  const padded = Buffer.concat([fixture("torus")], 30e6);
  (await open(padded)).close();
  const grown = wasm.buffer.byteLength;
  assert.ok(grown > padded.length);
  for (let round = 0; round < 4; round++) {
    (await open(padded)).close();
    await assert.rejects(open(padded.with(500, ~padded[500])));
  }
  assert.equal(wasm.buffer.byteLength, grown);
  assert.equal(first.eval(1, 2, 3), value);
});

test("the scripts and any one module are at most 30 KB gzipped", (t) => {
  const gzipped = (name) => gzipSync(readFileSync(path(`pkg/${name}`))).length;
  const scripts = readdirSync(path("pkg")).filter((name) => name.endsWith(".js"));
  const shared = scripts.map(gzipped).reduce((a, b) => a + b);
  for (const kind of ["1d", "2d", "3d", "1d-rays", "2d-rays", "3d-rays"]) {
    const total = shared + gzipped(`supercube-${kind}.wasm`);
    t.diagnostic(`${kind}: ${total} bytes, of which the scripts are ${shared}`);
    assert.ok(total <= 30_000);
  }
});
