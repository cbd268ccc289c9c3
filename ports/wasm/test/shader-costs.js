// node test/shader-costs.js FILE.scube...: the loads and operations of a query in each file's shader.
//
// Each line of the shader is made to count its own operators and calls of built-in functions, and the
// result is run at random points.

/* global compute */

import { readFileSync } from "node:fs";

import { wgsl } from "../pkg/gpu/index.js";
import { open } from "../pkg/index.js";
import { pageWithGpu } from "./browser.js";
import { randomOf } from "./support.js";

const POINTS = 2000;
const OPERATIONS = / (?:[-+*/&|^<>]|<<|>>|[<=!]=|&&|\|\|) |\+\+|\b(?:select|[fiu]32)\(/g;

function counting(line) {
  const count = (pattern) => line.match(pattern)?.length ?? 0;
  const note = `counts += vec2f(${count(/field_data\[/g)}, ${count(OPERATIONS)});`;
  if (!line.startsWith("    ") || line.startsWith("    0x")) return line;
  // A loop's head runs once for each round.
  return /^ *(for|while) /.test(line) ? `${line} ${note}` : `${note} ${line}`;
}

const { page, close } = await pageWithGpu();
for (const name of process.argv.slice(2)) {
  const [file, random] = [readFileSync(name), randomOf(1)];
  const { shape } = await open(file);
  const point = () => [0, 1, 2, 3].map((axis) => random() * ((shape[axis] ?? 1) - 1));
  const code = `${(await wgsl(file)).split("\n").map(counting).join("\n")}
    var<private> counts: vec2f;
    @group(0) @binding(1) var<storage, read_write> rows: array<vec4f>;
    @compute @workgroup_size(1) fn main(@builtin(global_invocation_id) id: vec3u) {
      let value = field_eval(rows[id.x].${"xyz".slice(0, shape.length)});
      rows[id.x] = vec4f(counts, value, 0);
    }`;
  const rows = await page.evaluate(
    async ([code, text, points]) => {
      const file = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
      return compute(code, file, new Float32Array(points), points.length / 4);
    },
    [code, file.toString("base64"), Array.from({ length: POINTS }, point).flat()],
  );
  const [loads, operations] = [0, 1].map((part) => {
    const all = rows.filter((_, index) => index % 4 === part);
    return `${Math.round(all.reduce((a, b) => a + b) / POINTS)} (at most ${Math.max(...all)})`;
  });
  console.log(`${name}, ${file.length} bytes: ${loads} loads, ${operations} operations`);
}
await close();
