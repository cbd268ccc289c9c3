import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** A path from ports/wasm. */
export const path = (name) => fileURLToPath(new URL(`../${name}`, import.meta.url));
export const fixturePath = (name) => path(`../target/fixtures/${name}.scube`);
export const fixture = (name) => readFileSync(fixturePath(name));

/** What the host answered for a fixture of so many axes. */
export function answers(name, axes) {
  const bytes = new Uint8Array(readFileSync(path(`../target/fixtures/${name}.answers`)));
  const [floats, width] = [new Float32Array(bytes.buffer), 2 * axes + 1];
  return Array.from({ length: floats.length / width }, (_, index) => {
    const row = [...floats.subarray(index * width, (index + 1) * width)];
    return { point: row.slice(0, axes), value: row[axes], gradient: row.slice(axes + 1) };
  });
}
