/** Draws triangles with WebGL. */

import { type Clip, DISTANCE, type Orbit } from "./orbit.js";
import type { Pair, Vector } from "./vector.js";

const VERTEX_SHADER = `#version 300 es
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
uniform mat3 axes;
uniform vec4 ball;
uniform vec2 magnification;
uniform vec3 stretch;
uniform vec4 clip;
out float beyond;
out vec3 facing;
out float nearness;
void main() {
  vec3 seen = (position * stretch - ball.xyz) / ball.w * axes;
  facing = sign(stretch.z) * normalize(normal / stretch) * axes;
  beyond = dot(position * stretch, clip.xyz) - clip.w;
  nearness = seen.z;
  gl_Position = vec4(seen.xy * magnification, -seen.z, ${DISTANCE.toFixed(1)} - seen.z);
}`;

// Both sides are lit alike, since the page does not know which one is solid.
const FRAGMENT_SHADER = `#version 300 es
precision highp float;
in float beyond;
in vec3 facing;
in float nearness;
out vec4 colour;
void main() {
  if (beyond > 0.0) discard;
  vec3 normal = normalize(gl_FrontFacing ? facing : -facing);
  vec3 lamp = normalize(vec3(-0.5, 0.6, 0.62));
  vec3 light = vec3(0.95, 0.84, 0.7) * max(dot(normal, lamp), 0.0)
    + vec3(0.14, 0.19, 0.3) * max(dot(normal, vec3(0.8, -0.2, 0.55)), 0.0)
    + 0.03 + 0.09 * max(normal.z, 0.0);
  float glint = 0.16 * pow(max(dot(normal, normalize(lamp + vec3(0, 0, 1))), 0.0), 40.0);
  float haze = mix(0.3, 1.0, smoothstep(-0.6, 0.5, nearness));
  colour = vec4(pow(haze * (vec3(0.82, 0.68, 0.5) * light + glint), vec3(1.0 / 2.2)), 1.0);
}`;

export class MeshPainter {
  readonly canvas = document.createElement("canvas");
  readonly #gl: WebGL2RenderingContext;
  readonly #program: WebGLProgram;
  triangles = 0;

  constructor() {
    const gl = this.canvas.getContext("webgl2");
    if (!gl) throw new Error("surfaces take WebGL 2, which this browser has not or has turned off");
    [this.#gl, this.#program] = [gl, gl.createProgram()];
    for (const [kind, source] of [
      [gl.VERTEX_SHADER, VERTEX_SHADER],
      [gl.FRAGMENT_SHADER, FRAGMENT_SHADER],
    ] as const) {
      const shader = gl.createShader(kind);
      if (!shader) throw new Error("the graphics driver is lost; load the page again");
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(this.#program, shader);
    }
    gl.linkProgram(this.#program);
    gl.useProgram(this.#program);
    gl.enable(gl.DEPTH_TEST);
    gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, gl.createBuffer());
    for (const attribute of [0, 1]) {
      gl.enableVertexAttribArray(attribute);
      gl.vertexAttribPointer(attribute, 3, gl.FLOAT, false, 24, 12 * attribute);
    }
  }

  /** Takes a position and a normal for each vertex, and three vertices for each triangle. */
  load(vertices: Float32Array, corners: Uint32Array): void {
    const gl = this.#gl;
    gl.bufferData(gl.ARRAY_BUFFER, vertices, gl.STATIC_DRAW);
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, corners, gl.STATIC_DRAW);
    this.triangles = corners.length / 3;
  }

  draw(orbit: Orbit, screen: Pair, stretch: Vector, clip: Clip): void {
    const gl = this.#gl;
    const uniform = (name: string): WebGLUniformLocation | null =>
      gl.getUniformLocation(this.#program, name);
    const [width, height] = screen.map((len) => Math.round(len * devicePixelRatio));
    if (gl.canvas.width !== width || gl.canvas.height !== height) {
      Object.assign(gl.canvas, { width, height });
    }
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.uniformMatrix3fv(uniform("axes"), false, orbit.axes.flat());
    gl.uniform4fv(uniform("ball"), [...orbit.centre, orbit.radius]);
    gl.uniform2fv(uniform("magnification"), orbit.magnification(screen));
    gl.uniform3fv(uniform("stretch"), stretch);
    gl.uniform4fv(uniform("clip"), [...clip.normal, clip.offset]);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.drawElements(gl.TRIANGLES, 3 * this.triangles, gl.UNSIGNED_INT, 0);
  }
}
