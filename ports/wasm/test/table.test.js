import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { open } from "../pkg/index.js";
import { openPacked } from "../pkg/packed/index.js";
import { openPackedTable, openTable } from "../pkg/table/index.js";
import { answers, fixture, path } from "./support.js";

const golden = (name) => readFileSync(path(`../../tests/golden/table/${name}`));

/** Compares a table with the command's rows: a point, and its linear and its cubic results. */
async function check(table, name) {
  const width = table.axes.length + (table.frames ? 1 : 0);
  const lines = golden(`${name}.csv`).toString().trim().split("\n");
  const rows = lines.map((line) => line.split(",").map(Number));
  const len = table.channels.length * (1 + width);
  for (const [kind, interpolation] of ["linear", "cubic"].entries()) {
    const all = [];
    for (const row of rows) {
      const point = row.slice(0, width);
      const values = await table.eval(point, { interpolation });
      const gradients = await table.gradient(point, { interpolation });
      const own = values.flatMap((value, channel) => [value, ...gradients[channel]]);
      assert.deepEqual(
        own,
        row.slice(width + kind * len, width + (kind + 1) * len).map(Math.fround),
      );
      const channel = table.channels.at(-1).name;
      assert.deepEqual(await table.eval(point, { interpolation, channel }), values.slice(-1));
      all.push(...values);
    }
    const points = new Float64Array(rows.flatMap((row) => row.slice(0, width)));
    assert.deepEqual([...(await table.evalMany(points, { interpolation }))], all);
  }
}

for (const name of ["curve", "frames", "packed", "wind"]) {
  test(`the table ${name} answers bit for bit as the host does`, async () => {
    await check(await openTable(golden(`${name}.scube`)), name);
  });
}

test("a packed table is read in parts, and a failed read is an error", async () => {
  const bytes = golden("packed.scube");
  let isBroken = false;
  const read = async (at, length) => {
    if (isBroken) throw new Error("no card");
    return bytes.subarray(at, at + length);
  };
  const table = await openPackedTable(read, { cacheBlocks: 1 });
  isBroken = true;
  await assert.rejects(table.eval([10, -1, 36]), { code: "read", message: /no card/ });
  isBroken = false;
  await check(table, "packed");
  table.close();
  await assert.rejects(table.eval([10, -1, 36]), { code: "not-open" });
});

test("a table tells its channels and axes", async () => {
  const table = await openTable(golden("frames.scube"));
  assert.deepEqual(
    table.channels.map(({ name }) => name),
    ["p", "q"],
  );
  assert.ok(table.channels[1].maxError < 0.03 && table.channels[1].max > 14.9);
  assert.deepEqual(
    table.axes.map(({ size, period }) => [size, period]),
    [
      [10, 9],
      [23, null],
    ],
  );
  assert.deepEqual(table.toWorld([3, 2, 2.5]), [70, -1, 24]);
  assert.deepEqual(table.eval([3, 2, 3], { coordinates: "grid" }), table.eval([70, -1, 36]));
  assert.deepEqual(table.eval([70, -1, 37], { outside: "nan" }), [NaN, NaN]);
});

test("a single field in any layout is a table of one channel", async () => {
  for (const name of ["geoid", "packed/geoid"]) {
    const table = await openTable(fixture(name));
    assert.equal(table.frames, null);
    for (const { point, value } of answers(name, 2).slice(5, 50)) {
      assert.deepEqual(table.eval(point, { coordinates: "grid" }), [value]);
    }
    const [linear, cubic] = ["linear", "cubic"].map(
      (interpolation) => table.eval([0.1, 51.48], { interpolation })[0],
    );
    assert.ok(Math.abs(cubic - 45.9) < 1.6 && Math.abs(cubic - linear) < 0.5);
  }
});

test("wrong files and wrong arguments are named", async () => {
  await assert.rejects(open(golden("wind.scube")), { code: "unsupported", message: /tables/ });
  await assert.rejects(openPacked(golden("packed.scube")), { message: /table/ });
  await assert.rejects(openPackedTable(golden("wind.scube")), { code: "not-packed" });
  await assert.rejects(openTable(golden("wind.scube").subarray(0, 1500)), { code: "truncated" });
  const table = await openTable(golden("wind.scube"));
  assert.throws(() => table.eval([1, 2]), TypeError);
  assert.throws(() => table.eval([1, 2, "3"]), TypeError);
  assert.throws(() => table.eval([1, 2, 3], { channel: "W" }), /no channel "W"/);
  assert.throws(() => table.eval([1, 2, 3], { interpolation: "spline" }), /"linear" or "cubic"/);
  assert.throws(() => table.evalMany(new Float32Array(4)), TypeError);
});

test("an option with a wrong name, or in the wrong call, is refused", async () => {
  const table = await openTable(golden("wind.scube"));
  assert.throws(
    () => table.eval([1, 2, 3], { method: "cubic" }),
    /no option method.*interpolation/,
  );
  const cubic = { interpolation: "cubic" };
  await assert.rejects(openTable(golden("wind.scube"), cubic), /no option interpolation/);
  await assert.rejects(openPackedTable(golden("packed.scube"), cubic), /no option interpolation/);
});
