/** The page's elements. Text goes into them only as text. */

export function element<T extends HTMLElement>(id: string, kind: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${kind.name} #${id}`);
  return found;
}

export function setText(id: string, text: string): void {
  element(id, HTMLElement).textContent = text;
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

export function context(id: string): CanvasRenderingContext2D {
  const found = element(id, HTMLCanvasElement).getContext("2d");
  if (!found) throw new Error("this browser cannot draw on a canvas");
  return found;
}
