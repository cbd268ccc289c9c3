/** What shows how a volume is turned: its box and the crosshair behind it, and a compass. */

import { context, type Context, reset, sizeOf, writeEdged } from "./dom.js";
import type { Orbit } from "./orbit.js";
import { AXIS_COLOURS, INK, type Stage } from "./stage.js";
import { AXES, dot, type Pair, pair, type Vector } from "./vector.js";

function line(canvas: Context, ends: Pair[], strokeStyle: string): void {
  canvas.beginPath();
  for (const end of ends) canvas.lineTo(...end);
  Object.assign(canvas, { strokeStyle, lineWidth: 1 }).stroke();
}

export function drawFrame(orbit: Orbit, { space, pointer }: Stage): void {
  const [box, compass] = ["overlay-3", "compass"].map(context);
  const through = (point: Vector, axis: number): Pair[] =>
    [0, space.last[axis]].map((end) =>
      orbit.toScreen(space.toScene(point.map((at, a) => (a === axis ? end : at))), sizeOf(box)),
    );
  // Only the faces that are turned away get their edges, so that none crosses the volume.
  const eye = space.rows.map((row) => dot(row, orbit.eye));
  const isFar = (axis: number, at: number): boolean => (at === 0 ? eye[axis] > 0 : eye[axis] < at);
  reset(box);
  for (const axis of AXES) {
    const others = AXES.filter((other) => other !== axis);
    for (let edge = 0; edge < 4; edge++) {
      const corner = space.last.map((last, a) =>
        a !== axis && (edge >> others.indexOf(a)) & 1 ? last : 0,
      );
      if (others.some((a) => isFar(a, corner[a]))) line(box, through(corner, axis), INK.line);
    }
    line(box, through(pointer.cursor, axis), `${AXIS_COLOURS[axis]}90`);
  }

  reset(compass);
  compass.font = "600 11px system-ui, sans-serif";
  for (const world of AXES) {
    const [colour, sign] = [AXIS_COLOURS[space.order[world]], Math.sign(space.stretch[world])];
    const tip = (length: number): Pair =>
      pair((i) => sizeOf(compass)[i] / 2 + (i ? -length : length) * sign * orbit.axes[i][world]);
    line(compass, [tip(0), tip(16)], colour);
    writeEdged(
      compass,
      space.sides?.[world][1] ?? space.label(world).name.slice(0, 5),
      tip(26),
      colour,
    );
  }
}
