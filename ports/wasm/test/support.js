import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** A path from ports/wasm. */
export const path = (name) => fileURLToPath(new URL(`../${name}`, import.meta.url));
export const fixturePath = (name) => path(`../target/fixtures/${name}.scube`);
export const fixture = (name) => readFileSync(fixturePath(name));

/** The rows of `f32` in a file beside the fixtures. */
export function table(name, width) {
  const floats = new Float32Array(
    new Uint8Array(readFileSync(path(`../target/fixtures/${name}`))).buffer,
  );
  return Array.from({ length: floats.length / width }, (_, index) => [
    ...floats.subarray(index * width, (index + 1) * width),
  ]);
}

/** What the host answered for a fixture of so many axes. */
export function answers(name, axes) {
  return table(`${name}.answers`, 2 * axes + 1).map((row) => ({
    point: row.slice(0, axes),
    value: row[axes],
    gradient: row.slice(axes + 1),
  }));
}

/** A seeded source of numbers from 0 up to 1. */
export function randomOf(seed) {
  let state = seed;
  const next = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  next();
  return next;
}
