/** The page's elements. Text goes into them only as text. */

export function element<T extends HTMLElement>(id: string, kind: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${kind.name} #${id}`);
  return found;
}

export function setText(id: string, text: string): void {
  const own = element(id, HTMLElement);
  // A screen reader would say the same words again.
  if (own.textContent !== text) own.textContent = text;
}

/** Fills a description list. */
export function setRows(id: string, rows: Record<string, string>): void {
  const make = (tag: string, textContent: string): HTMLElement =>
    Object.assign(document.createElement(tag), { textContent });
  const items = Object.entries(rows).flatMap(([term, text]) => [
    make("dt", term),
    make("dd", text),
  ]);
  element(id, HTMLElement).replaceChildren(...items);
}

export const input = (id: string): HTMLInputElement => element(id, HTMLInputElement);
export const select = (id: string): HTMLSelectElement => element(id, HTMLSelectElement);
export const button = (id: string): HTMLButtonElement => element(id, HTMLButtonElement);

export function show(id: string, isShown: boolean): void {
  element(id, HTMLElement).hidden = !isShown;
}

/** The radio buttons of one name. */
export function radios(name: string): RadioNodeList {
  return element("controls", HTMLFormElement).elements.namedItem(name) as RadioNodeList;
}

export type Context = CanvasRenderingContext2D;

export function context(id: string): Context {
  const found = element(id, HTMLCanvasElement).getContext("2d");
  if (!found) throw new Error("this browser cannot draw on a canvas");
  return found;
}

/** A canvas's size on the page, in CSS pixels. */
export function sizeOf({ canvas }: Context): [number, number] {
  return [canvas.clientWidth || 1, canvas.clientHeight || 1];
}

/** Clears a canvas, and makes its units CSS pixels. */
export function reset(context: Context): void {
  [context.canvas.width, context.canvas.height] = sizeOf(context).map((len) =>
    Math.round(len * devicePixelRatio),
  );
  context.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(context, { font: "11px system-ui, sans-serif", lineJoin: "round" });
}

/** Strokes the path on a dark edge, so that it shows on any colour. */
export function strokeEdged(context: Context, strokeStyle: string, lineWidth = 1): void {
  Object.assign(context, { strokeStyle: "#0005", lineWidth: lineWidth + 1.5 }).stroke();
  Object.assign(context, { strokeStyle, lineWidth }).stroke();
}

/** Writes text around a point, likewise. */
export function writeEdged(context: Context, text: string, at: number[], fillStyle: string): void {
  Object.assign(context, { textAlign: "center", textBaseline: "middle", lineWidth: 3 });
  Object.assign(context, { strokeStyle: "#0b0d12cc", fillStyle });
  context.strokeText(text, at[0], at[1]);
  context.fillText(text, at[0], at[1]);
}

/** Tells whether some plain data differs from what it was at the last call. */
export function watcher(): (...data: unknown[]) => boolean {
  let before = "";
  return (...data) => before !== (before = JSON.stringify(data));
}
