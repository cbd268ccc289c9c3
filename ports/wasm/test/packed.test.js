import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { test } from "node:test";

import { open } from "../pkg/index.js";
import { openPacked } from "../pkg/packed/index.js";
import { answers, fixture, path } from "./support.js";

/** Serves bytes on the loopback address. `spoil` may answer a request in its own way. */
async function serve(t, bytes) {
  const site = { requests: [], spoil: () => false };
  const server = createServer((request, response) => {
    const [first, last] = request.headers.range.match(/\d+/g).map(Number);
    site.requests.push([first, last]);
    if (!site.spoil(response, first, last)) {
      response.writeHead(first < bytes.length ? 206 : 416).end(bytes.subarray(first, last + 1));
    }
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  t.after(() => server.close().closeAllConnections());
  return Object.assign(site, { address: `http://127.0.0.1:${server.address().port}/a.scube` });
}

for (const name of ["curve", "geoid", "holed"]) {
  test(`packed ${name} answers bit for bit as the host does`, async (t) => {
    const bytes = fixture(`packed/${name}`);
    const { address } = await serve(t, bytes);
    for (const source of [address, new URL(address), bytes, new Blob([bytes])]) {
      const field = await openPacked(source, { cacheBlocks: 2 });
      const rows = answers(`packed/${name}`, field.shape.length).slice(0, 100);
      assert.equal(rows.length, 100);
      for (const { point, value, gradient } of rows) {
        // The host's answers are for f32 points, which are rounded again when they wrap.
        if (point[0] < 0 && field.periods[0]) point[0] = Math.fround(point[0] + field.periods[0]);
        assert.equal(await field.eval(...point), value);
        assert.deepEqual(await field.gradient(...point), gradient);
      }
      const values = await field.evalMany(new Float32Array(rows.flatMap((row) => row.point)));
      assert.ok(rows.every((row, index) => Object.is(row.value, values[index])));
      field.close();
      await assert.rejects(field.eval(...rows[0].point), { code: "not-open" });
    }
  });
}

test("opening takes one request, a miss at most two, and a batch each range once", async (t) => {
  const site = await serve(t, fixture("packed/geoid"));
  const field = await openPacked(site.address, { cacheBlocks: 1 });
  const overview = await field.overview();
  assert.deepEqual(site.requests.splice(0), [[0, 4095]]);
  assert.equal(overview.values.length, overview.shape[0] * overview.shape[1]);

  const step = 2 ** overview.level;
  const point = [9 * step, 10 * step];
  assert.equal(field.evalCached(...point), undefined);
  const value = await field.eval(...point);
  assert.ok([1, 2].includes(site.requests.splice(0).length));
  assert.equal(field.evalCached(...point), value);
  const coarse = overview.values[10 * overview.shape[0] + 9];
  assert.ok(Math.abs(coarse - value) <= overview.maxError + field.maxError);

  await field.evalMany(new Float64Array(answers("packed/geoid", 2).flatMap((row) => row.point)));
  assert.ok(site.requests.length > 300);
  assert.equal(new Set(site.requests.map(String)).size, site.requests.length);
  assert.ok(Math.abs((await field.eval(...field.toGrid(0, 51.48))) - 45.9) < 1.2);
});

test("a packed field maps points to the world and back", async () => {
  const field = await openPacked(fixture("packed/geoid"));
  // The geoid has a sample every quarter of a degree, from 180° west and the south pole.
  assert.deepEqual(field.toWorld(722, 565), [0.5, 51.25]);
  assert.deepEqual(field.toGrid(0.5, 51.25), [722, 565]);
  // A float could not hold this point.
  assert.deepEqual(field.toWorld(720 + 2 ** -30, 360), [2 ** -32, 0]);
  assert.throws(() => field.toWorld(1));
  field.close();
  assert.throws(() => field.toWorld(1, 2), { code: "not-open" });
});

test("a failed, short or spoiled read is an error, and the next query succeeds", async (t) => {
  const bytes = fixture("packed/geoid");
  const site = await serve(t, bytes);
  const expected = await (await openPacked(bytes)).eval(700, 600);
  for (const [code, spoil] of [
    ["read", (response) => response.writeHead(503).end()],
    ["read", (response) => response.writeHead(200).end(bytes)],
    ["read", (response) => response.destroy()],
    ["truncated", (response, at, last) => response.writeHead(206).end(bytes.subarray(at, last))],
    ["damaged", (response, at, last) => response.writeHead(206).end(Buffer.alloc(last + 1 - at))],
  ]) {
    const field = await openPacked(site.address);
    site.spoil = spoil;
    await assert.rejects(field.eval(700, 600), { name: "SupercubeError", code });
    await assert.rejects(field.evalMany(new Float32Array([700, 600])), { code });
    site.spoil = () => false;
    assert.equal(await field.eval(700, 600), expected);
  }
});

test("blocks may lie past 4 GiB, though the module has 32 bits", async () => {
  const golden = (name) => readFileSync(path(`../../tests/golden/packed/${name}`));
  const [bytes, gap, positions] = [golden("far.bin"), 5 * 2 ** 30, []];
  const far = await openPacked((at, length) => {
    positions.push(at);
    return bytes.subarray(at % gap).subarray(0, length);
  });
  const near = await openPacked(golden("v1-2d-bounded.scube"));
  assert.equal(await far.eval(70.5, 60.25), await near.eval(70.5, 60.25));
  assert.ok(positions.at(-1) > gap);
});

test("each reader names the other kind of file", async () => {
  await assert.rejects(openPacked(fixture("geoid")), { code: "not-packed" });
  await assert.rejects(open(fixture("packed/geoid")), { code: "unsupported", message: /packed/ });
  await assert.rejects(openPacked(new Uint8Array(99).fill(1)), { code: "not-scube" });
  await assert.rejects(openPacked(7), TypeError);
  await assert.rejects(openPacked(fixture("packed/geoid"), { cache: 4 }), /no option cache/);
});
