/** Colours for values. */

/** Evenly spaced colours, from the lowest value to the highest. */
export const PALETTES: Record<string, string[]> = {
  Ember: ["#07060f", "#261650", "#64206f", "#ab3560", "#e5663e", "#fbb040", "#fdf6c8"],
  Tide: ["#0a1a45", "#1c55a0", "#56a8cf", "#eef0e4", "#eeae62", "#c9532f", "#65101f"],
  Grey: ["#000000", "#ffffff"],
};

/** Paints a palette along a canvas of one row, and returns its pixels. */
export function paintLegend(legend: CanvasRenderingContext2D, name: string): Uint32Array {
  const [colours, { width }] = [PALETTES[name], legend.canvas];
  const gradient = legend.createLinearGradient(0, 0, width, 0);
  colours.forEach((colour, index) => gradient.addColorStop(index / (colours.length - 1), colour));
  legend.fillStyle = gradient;
  legend.fillRect(0, 0, width, 1);
  return new Uint32Array(legend.getImageData(0, 0, width, 1).data.buffer);
}
