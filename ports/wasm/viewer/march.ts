/** The shader that marches rays through a field. It follows the reader that the module generates. */

import type { Space } from "./space.js";
import { AXES } from "./vector.js";

/** The pixels along each side of a workgroup. */
export const GROUP = 8;

/** An uneven axis has its places in a list. Along any other, even and grid coordinates are the same. */
function conversions({ places }: Space): string {
  const each = (name: string): string =>
    AXES.map((axis) => {
      const [own, start] = [
        places[axis],
        places.slice(0, axis).flatMap((list) => list ?? []).length,
      ];
      return own ? `${name}(point[${axis}], ${start}u, ${own.length - 1}u)` : `point[${axis}]`;
    }).join(", ");
  return `
fn to_grid(point: vec3f) -> vec3f { return vec3f(${each("grid_along")}); }
fn to_even(point: vec3f) -> vec3f { return vec3f(${each("even_along")}); }`;
}

export const march = (space: Space): string => /* wgsl */ `
// Places and directions are in even coordinates.
struct Scene {
  eye: vec3f,
  // The value at the table's first entry.
  lowest: f32,
  // The direction through the top left corner, and what it gains across and down the whole picture.
  corner: vec3f,
  entries_a_unit: f32,
  across: vec3f,
  step: f32,
  down: vec3f,
  // The optical depth of a radius of the volume, at full opacity.
  density: f32,
  clip: vec4f,
  last: vec3f,
  box_edge: f32,
  boxes: vec3f,
  // From even coordinates to the eye's, in radii: for directions, and for gradients.
  to_eye: mat3x3f,
  normal_to_eye: mat3x3f,
  size: vec2f,
  // One dispatch takes one row of workgroups in every \`bands\`.
  first_band: f32,
  bands: f32,
}

@group(1) @binding(0) var<uniform> scene: Scene;
// A colour, and the integral of the opacity up to that entry.
@group(1) @binding(1) var<uniform> table: array<vec4f, 256>;
// For each box, a byte for the lowest entry that its values reach and one for the highest.
@group(1) @binding(2) var<storage, read> bounds: array<u32>;
@group(1) @binding(3) var<storage, read> places: array<f32>;
@group(1) @binding(4) var<storage, read_write> pixels: array<u32>;

const MISSING = -1.0;
const LAMP = vec3f(-0.45, 0.6, 0.66);

fn grid_along(even: f32, start: u32, last: u32) -> f32 {
  var cell = start;
  var end = start + last;
  while (end - cell > 1u) {
    let middle = (cell + end) / 2u;
    if (places[middle] <= even) { cell = middle; } else { end = middle; }
  }
  return f32(cell - start) + (even - places[cell]) / (places[end] - places[cell]);
}

fn even_along(grid: f32, start: u32, last: u32) -> f32 {
  return places[start + min(u32(grid), last)];
}
${conversions(space)}

// Where the value at a point lies in the table. A GPU may mishandle NaN, so it is told by its bits.
fn entry_at(point: vec3f) -> f32 {
  let value = field_eval(to_grid(clamp(point, vec3f(0.0), scene.last)));
  if ((bitcast<u32>(value) & 0x7fffffffu) > 0x7f800000u) { return MISSING; }
  return clamp((value - scene.lowest) * scene.entries_a_unit, 0.0, 255.0);
}

fn table_at(entry: f32) -> vec4f {
  let below = min(u32(entry), 254u);
  return table[below] + (table[below + 1u] - table[below]) * (entry - f32(below));
}

// The mean opacity of the values between two entries, so that no step misses a thin layer.
fn opacity_between(a: f32, b: f32) -> f32 {
  let low = max(min(a, b) - 0.25, 0.0);
  let high = min(max(a, b) + 0.25, 255.0);
  return (table_at(high).a - table_at(low).a) / (high - low);
}

// A box has 16 bits in \`bounds\`: its lowest entry of the table, and above that its highest. The
// table's alpha is a running sum, so the box is clear if that does not grow from one to the other.
fn is_clear(box: vec3f) -> bool {
  let index = u32(box.x + scene.boxes.x * (box.y + scene.boxes.y * box.z));
  let ends = bounds[index / 2u] >> (16u * (index % 2u));
  return table[min(((ends >> 8u) & 255u) + 1u, 255u)].a <= table[max(ends & 255u, 1u) - 1u].a;
}

// The light at a point. Four taps at the corners of a tetrahedron give the gradient, and two more
// along the normal tell how much of the sky is hidden. With one loop, the reader is compiled once.
fn light_at(point: vec3f, entry: f32, to_viewer: vec3f) -> vec2f {
  var gradient = vec3f(0.0);
  var outwards = vec3f(0.0);
  var open = 1.0;
  for (var tap = 0u; tap < 6u; tap++) {
    // The taps 0 to 3 give the corners 000, 101, 011 and 110 of a cube, no two on one edge.
    let side = vec3f(vec3u(tap, tap >> 1u, tap ^ (tap >> 1u)) & vec3u(1u)) * 2.0 - 1.0;
    if (tap == 4u) {
      outwards = gradient * sign(dot(gradient, to_viewer)) / max(length(gradient), 1e-6);
    }
    let at = point + select(outwards * (3.0 * f32(tap) - 9.5), 0.6 * side, tap < 4u);
    let found = entry_at(at);
    let own = select(found, entry, found == MISSING);
    if (tap < 4u) {
      gradient += side * own;
    } else if (found != MISSING && dot(at, scene.clip.xyz) < scene.clip.w && all(at >= vec3f(0.0)) && all(at <= scene.last)) {
      open *= 1.0 - 0.5 * min(3.0 * opacity_between(own, own), 1.0);
    }
  }
  let normal = normalize(scene.normal_to_eye * outwards + vec3f(0.0, 0.0, 1e-9));
  let diffuse = (0.12 + 0.22 * max(normal.z, 0.0) + 0.95 * max(dot(normal, LAMP), 0.0)) * open;
  let glint = 0.12 * open * pow(max(dot(normal, normalize(LAMP + vec3f(0.0, 0.0, 1.0))), 1e-6), 36.0);
  // Where the values hardly change, there is no surface to light.
  return mix(vec2f(0.8, 0.0), vec2f(diffuse, glint), smoothstep(0.2, 3.0, length(gradient)));
}

fn trace(direction: vec3f, jitter: f32) -> vec4f {
  let slowness = 1.0 / select(direction, vec3f(1e-9), abs(direction) < vec3f(1e-9));
  let to_faces = array(-scene.eye * slowness, (scene.last - scene.eye) * slowness);
  let near = min(to_faces[0], to_faces[1]);
  let far = max(to_faces[0], to_faces[1]);
  var start = max(max(near.x, near.y), near.z);
  var end = min(min(far.x, far.y), far.z);
  let approach = dot(direction, scene.clip.xyz);
  let to_clip = (scene.clip.w - dot(scene.eye, scene.clip.xyz)) / select(approach, 1e-20, approach == 0.0);
  if (approach < 0.0) { start = max(start, to_clip); } else { end = min(end, to_clip); }

  let depth = scene.density * scene.step * length(scene.to_eye * direction);
  var sum = vec4f(0.0);
  var before = MISSING;
  // A cut face is lit evenly, so that it shows its values.
  var light = vec2f(0.95, 0.0);
  var lit_until = start;
  var t = start + jitter * scene.step;
  while (t < end && sum.a < 0.985) {
    let point = scene.eye + t * direction;
    let box = clamp(floor(to_grid(point) / scene.box_edge), vec3f(0.0), scene.boxes - 1.0);
    if (is_clear(box)) {
      let exits = (to_even((box + step(vec3f(0.0), slowness)) * scene.box_edge) - point) * slowness;
      t += scene.step * max(ceil(min(min(exits.x, exits.y), exits.z) / scene.step), 1.0);
      before = MISSING;
      continue;
    }
    let entry = entry_at(point);
    let opacity = select(opacity_between(entry, select(before, entry, before == MISSING)), 0.0, entry == MISSING);
    if (opacity > 0.0) {
      let weight = (1.0 - sum.a) * (1.0 - exp(-depth * opacity));
      if (t < start + scene.step) {
        lit_until = start + 6.0 * scene.step;
      } else if (t > lit_until && weight > 0.004) {
        light = light_at(point, entry, -direction);
        lit_until = t + 1.5 * scene.step;
      }
      sum += weight * vec4f(table_at(entry).rgb * light.x + light.y, 1.0);
    }
    before = entry;
    t += scene.step;
  }
  return vec4f(pow(sum.rgb / max(sum.a, 1e-6) + 1e-9, vec3f(1.0 / 2.2)), sum.a / 0.985);
}

@compute @workgroup_size(${GROUP}, ${GROUP})
fn main(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) within: vec3u) {
  let pixel = vec2u(group.x, group.y * u32(scene.bands) + u32(scene.first_band)) * ${GROUP}u + within.xy;
  if (any(vec2f(pixel) >= scene.size)) { return; }
  let share = (vec2f(pixel) + 0.5) / scene.size;
  // Neighbouring rays start out of step, which turns rings into fine grain.
  let jitter = fract(dot(vec2f(pixel), vec2f(0.7548777, 0.5698403)));
  let direction = normalize(scene.corner + share.x * scene.across + share.y * scene.down);
  pixels[pixel.y * u32(scene.size.x) + pixel.x] = pack4x8unorm(trace(direction, jitter));
}`;
