/** Numbers as the page writes them. */

const withMinus = (text: string): string => text.replace("-", "−");

export function number(value: number, digits = 5): string {
  return withMinus(String(Number(value.toPrecision(digits))));
}

/** A 32-bit value in five digits, or as many more as keep the rounding far below its error. */
export function within(value: number, error: number): string {
  const isEnough = (digits: number): boolean =>
    Math.abs(Math.fround(Number(value.toPrecision(digits))) - value) <= error / 20;
  return number(value, [5, 6, 7, 8].find(isEnough) ?? 9);
}

/** A coordinate, with the decimals that tell a tenth of a step. */
export function coordinate(value: number, step: number): string {
  const decimals = Math.ceil(1 - Math.log10(step));
  const isPlain = decimals >= -6 && decimals <= 12;
  return isPlain
    ? withMinus(String(Number(value.toFixed(Math.max(decimals, 0)))))
    : number(value, 8);
}

/** An upper limit to three digits. Rounding it down would promise too much. */
export function limit(value: number): string {
  const nearest = Number(value.toPrecision(3));
  const lastDigit = 10 ** (Math.floor(Math.log10(value)) - 2);
  return number(Math.fround(nearest) >= Math.fround(value) ? nearest : nearest + lastDigit, 3);
}

export function withUnit(text: string, unit: string): string {
  return unit.startsWith("°") || !unit ? text + unit : `${text} ${unit}`;
}

export function bytes(count: number): string {
  const power = Math.min(Math.floor(Math.log10(count || 1) / 3), 4);
  return `${number(count / 1000 ** power, 3)} ${["B", "KB", "MB", "GB", "TB"][power]}`;
}

/** The first of 1, 2, 5, 10 and so on that is at least some length. */
export function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => power * factor >= least) ?? 10);
}

/** About so many round numbers between two ends, each with its text. */
export function ticks(ends: number[], count: number): [number, string][] {
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  const step = roundStep((high - low) / Math.max(count, 2));
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1 || 0;
  return Array.from({ length }, (_, i) => [(first + i) * step, number((first + i) * step, 12)]);
}
