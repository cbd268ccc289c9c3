// Times batches in WebAssembly beside the native C library, which ports/c/run builds.

import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";

import { open } from "../pkg/index.js";
import { fixturePath, path } from "./support.js";

const COUNT = 500_000;
const files =
  process.argv.length > 2 ? process.argv.slice(2) : ["geoid", "brain", "torus"].map(fixturePath);

/** Multiples of irrational steps scatter evenly, and tiny steps make a path. */
function points(shape, pace) {
  const steps = [2, 3, 5].map((prime) => Math.sqrt(prime) * pace);
  return Float32Array.from({ length: COUNT * shape.length }, (_, i) => {
    const axis = i % shape.length;
    return ((Math.floor(i / shape.length) * steps[axis]) % 1) * (shape[axis] - 1);
  });
}

function nanoseconds(job) {
  const start = process.cpuUsage();
  job();
  const { user, system } = process.cpuUsage(start);
  return ((user + system) * 1000) / COUNT;
}

for (const file of files) {
  const field = await open(readFileSync(file));
  for (const [order, pace] of Object.entries({ scattered: 1, path: 0.2 / field.shape[0] })) {
    const [batch, values] = [points(field.shape, pace), new Float32Array(COUNT)];
    const batchFile = path("../target/c/points");
    writeFileSync(batchFile, batch);
    let [native, wasm] = [Infinity, Infinity];
    for (let round = 0; round < 4; round++) {
      native = Math.min(
        native,
        Number(execFileSync(path("../target/c/time_batch"), [file, batchFile])),
      );
      for (let i = 0; i < 3; i++)
        wasm = Math.min(
          wasm,
          nanoseconds(() => field.evalMany(batch, values)),
        );
    }
    const figures = `${wasm.toFixed(0)} ns a point, native ${native.toFixed(0)} ns`;
    console.log(`${basename(file)}, ${order}: ${figures}, ${(wasm / native).toFixed(2)} times`);
  }
}
