/** Numbers in twos and threes. */

export type Pair = [number, number];
export type Vector = number[];

export const AXES = [0, 1, 2];

export function pair(make: (i: number) => number): Pair {
  return [make(0), make(1)];
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

/** The sum of some vectors, each times its weight. */
export function sum(...terms: [number, Vector][]): Vector {
  return AXES.map((i) => terms.reduce((all, [weight, vector]) => all + weight * vector[i], 0));
}

export function dot(a: Vector, b: Vector): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function unit(vector: Vector): Vector {
  return sum([1 / Math.hypot(...vector), vector]);
}

/** The rows of the inverse of a matrix with these columns. */
export function inverse(columns: Vector[]): Vector[] {
  const rows = AXES.map((row) => {
    const [a, b] = [columns[(row + 1) % 3], columns[(row + 2) % 3]];
    return AXES.map((i) => a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
  });
  return rows.map((row) => sum([1 / dot(rows[0], columns[0]), row]));
}

/** The index of the part that is largest in size. */
export function mainAxis(vector: Vector): number {
  return AXES.reduce((a, b) => (Math.abs(vector[b]) > Math.abs(vector[a]) ? b : a));
}
