/** The words and numbers beside the picture. */

import type { Field } from "../reader/index.js";
import { element, setRows, setText } from "./dom.js";
import type { Shown } from "./source.js";
import type { View } from "./view.js";

export function number(value: number, digits = 5): string {
  return String(Number(value.toPrecision(digits))).replace("-", "−");
}

function vector(values: number[], digits: number): string {
  return values.map((value) => number(value, digits)).join(", ");
}

function bytes(count: number): string {
  const power = Math.min(Math.floor(Math.log10(count) / 3), 3);
  return `${number(count / 1000 ** power, 3)} ${["B", "KB", "MB", "GB"][power]}`;
}

export function showFile({ name, about, field, used, size }: Shown): void {
  const samples = field.shape.reduce((all, size) => all * size);
  const percent = (100 * field.maxError) / (field.max - field.min || 1);
  setText("name", name);
  setText("about", about);
  setText("min", number(field.min));
  setText("max", number(field.max));
  setText("prefix-text", used < size ? `${bytes(used)} of ${bytes(size)}` : bytes(used));
  element("prefix", HTMLInputElement).valueAsNumber = (100 * used) / size;
  setRows("facts", {
    Shape: field.shape.join(" × "),
    Size: `${number((8 * used) / samples, 2)} bits a sample`,
    Error: Number.isFinite(percent)
      ? `≤ ${number(field.maxError, 3)} (${number(percent, 2)}% of range)`
      : "not measured",
    Detail: field.complete ? "whole file" : `cells of ${2 ** field.level} steps or more`,
  });
}

export function showSlice(field: Field, view: View): void {
  element("slicing", HTMLElement).hidden = field.shape.length < 3;
  Object.assign(element("slice", HTMLInputElement), { max: view.lastSlice, value: view.at });
  setText("slice-text", `${"xyz"[view.axis]} = ${view.at}`);
}

export function showProbe(field: Field, view: View): void {
  const point = view.point(view.probe).slice(0, field.shape.length);
  const [value, gradient] = [field.eval(...point), field.gradient(...point)];
  setRows("probe", {
    Value: Number.isNaN(value) ? "missing" : number(value),
    Gradient: gradient.some(Number.isNaN) ? "missing" : vector(gradient, 3),
    Grid: point.map((at) => Number(at.toFixed(1))).join(", "),
    World: vector(field.toWorld(...point), 6),
  });
}
