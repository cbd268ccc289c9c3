// The page that the command has built in, on files that today's command writes and serves.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import {
  linkSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { pathToFileURL } from "node:url";

import { fixturePath, path, randomOf } from "./support.js";
import {
  choose,
  drawn,
  hover,
  numbersIn,
  pages,
  PHONE,
  pixels,
  readout,
  screenshot,
  shows,
  textOf,
} from "./viewer-support.js";

const COMMAND = process.env.SUPERCUBE ?? path("../../target/release/supercube");
const GOLDEN = path("../../tests/golden");
const cwd = mkdtempSync(join(tmpdir(), "viewer-"));
after(() => rmSync(cwd, { recursive: true }));
const onPage = await pages(["--enable-unsafe-webgpu", "--use-webgpu-adapter=swiftshader"]);

const run = (words, input) =>
  execFileSync(COMMAND, words, { cwd, input, encoding: "utf8", stdio: "pipe" });
const evaluated = (file, point, ...flags) =>
  parseFloat(run(["eval", file, "-", ...flags], String(point)));
/** Whether the page's number is the command's, to five digits or more. */
const isShown = (shown, value) =>
  Number.isNaN(value)
    ? shown === undefined
    : [5, 6, 7, 8, 9].some((digits) => shown === Number(Math.fround(value).toPrecision(digits)));

async function serve(page, context, ...words) {
  const child = spawn(COMMAND, ["view", "--no-open", ...words], { cwd });
  context.after(() => child.kill());
  await page.goto(String((await once(child.stdout, "data"))[0]));
  await shows(page, "#facts", "Shape");
}

/** Writes an NRRD file of a function's values. */
function writeVolume(name, shape, lines, value) {
  const [width, height, depth = 1] = shape;
  const values = Float32Array.from({ length: width * height * depth }, (_, at) =>
    value(at % width, Math.floor(at / width) % height, Math.floor(at / width / height)),
  );
  const head = [
    `NRRD0005\ntype: float\ndimension: ${shape.length}\nsizes: ${shape.join(" ")}`,
    ...lines,
  ];
  const text = `${head.join("\n")}\nencoding: raw\nendian: little\n\n`;
  writeFileSync(join(cwd, name), Buffer.concat([Buffer.from(text), new Uint8Array(values.buffer)]));
}

/** The red, green and blue at shares of a pane's width and height. */
async function colourAt(page, pane, ...shares) {
  await drawn(page);
  return page.locator(`#picture-${pane}`).evaluate((canvas, [x, y]) => {
    const { data } = canvas
      .getContext("2d")
      .getImageData(x * canvas.width, y * canvas.height, 1, 1);
    return [...data.subarray(0, 3)];
  }, shares);
}

onPage("every golden file shows the command's value", async (page, context) => {
  const files = readdirSync(GOLDEN, { recursive: true }).filter((name) =>
    /v1-.*\.scube$/.test(name),
  );
  assert.ok(files.length >= 33);
  await page.setViewportSize({ width: 640, height: 400 });
  await serve(page, context, fixturePath("curve"));
  for (const file of files.map((name) => join(GOLDEN, name))) {
    await page.evaluate(() => (document.title = ""));
    await page.setInputFiles("#file", file);
    await page.waitForFunction(() => document.title);
    await shows(page, "#facts", "whole file");
    const { value, point } = await readout(page);
    // A root-of-two file is shown to a millionth of its range.
    const [expected, slack] = [evaluated(file, point), file.includes("root2") ? 1e-4 : 0];
    assert.ok(
      isShown(value, expected) || Math.abs(value / expected - 1) <= slack,
      `${file}: ${value}, ${expected}`,
    );
    assert.equal(await textOf(page, "#message"), "");
  }
});

onPage(
  "a written page works from a disk, and starts at the value that render draws",
  async (page) => {
    const sample = path("../../std-shim/samples/brain.nrrd");
    run(["build", sample, "-o", "brain.scube"]);
    run(["view", sample, "-o", "brain.html"]);
    await page.goto(pathToFileURL(join(cwd, "brain.html")).href);
    await shows(page, "#facts", "whole file");
    const [value] = await numbersIn(page, "#iso-text");
    const [own, chosen] = [[], ["--iso", String(value), "--cut"]].map((flags, index) => {
      run(["render", "brain.scube", "-o", `${index}.png`, "--pixels", "64", ...flags]);
      return readFileSync(join(cwd, `${index}.png`));
    });
    assert.deepEqual(chosen, own);
    assert.equal(await page.inputValue("#palette"), "Viridis");
    await screenshot(page, "written-phone");
  },
  PHONE,
);

onPage("a written page works in a sandboxed frame, as in a notebook", async (page) => {
  run([
    "view",
    join(GOLDEN, "table/packed.scube"),
    "--channel",
    "q",
    "--frame",
    "2",
    "-o",
    "q.html",
  ]);
  await page.setContent('<iframe sandbox="allow-scripts" width="900" height="600"></iframe>');
  const html = readFileSync(join(cwd, "q.html"), "utf8");
  await page.locator("iframe").evaluate((frame, html) => (frame.srcdoc = html), html);
  const frame = page.frameLocator("iframe");
  await shows(frame, "#facts", "all samples are missing");
  await shows(frame, "#value-name", "q");
  await shows(frame, "#frame-text", "2: ");
  await frame.locator("#play").click();
  await shows(frame, "#frame-text", "0: ");
  await shows(frame, "#value", /\d/);
  await screenshot(page, "notebook");
});

onPage("a CT scan has its sides named, and a window for soft tissue", async (page, context) => {
  // Its first axis runs from the back to the front, its second downwards and its third to the right.
  const lines = ["space: left-posterior-superior", "space directions: (0,-4,0) (0,0,-4) (-4,0,0)"];
  // Fat around a bone, and on the patient's right an organ of 60 HU.
  writeVolume("ct.nrrd", [41, 41, 41], lines, (x, y, z) => {
    const from = (centre) => Math.hypot(x - 20, y - 20, z - centre);
    return from(20) > 19 ? -1000 : from(20) < 3 ? 2000 : from(30) < 6 ? 60 : -100;
  });
  await serve(page, context, "ct.nrrd", "--max-error", "0");
  await shows(page, "#facts", "whole file");
  const sides = await Promise.all(
    [2, 1, 0].map((pane) => page.getAttribute(`#overlay-${pane}`, "aria-label")),
  );
  assert.deepEqual(sides, [
    "left R, right L, top A, bottom P",
    "left R, right L, top S, bottom I",
    "left A, right P, top S, bottom I",
  ]);
  await hover(page, 2, 0.33, 0.5);
  const { value, world } = await readout(page);
  assert.ok(value === 60 && world[0] < -100, `${value} at ${world}`);

  const greys = async () => [
    (await colourAt(page, 2, 0.33, 0.5))[0],
    (await colourAt(page, 2, 0.67, 0.5))[0],
  ];
  await page.selectOption("#palette", "Grey");
  assert.deepEqual(await greys(), [90, 77]);
  await page.selectOption("#preset", "Soft tissue");
  assert.deepEqual(await greys(), [140, 38]);
  await screenshot(page, "ct");
  await page.fill("#high", "60");
  await page.press("#high", "Enter");
  assert.equal((await greys())[0], 255);
  await page.click("#histogram", { position: { x: 2, y: 20 } });
  assert.ok(Number(await page.inputValue("#low")) < -950);
});

onPage("long world coordinates are not cut short", async (page, context) => {
  const lines = [
    "space: left-posterior-superior",
    "space directions: (0.488281,0,0) (0,0.488281,0) (0,0,0.625)",
    "space origin: (-249.511719,-437.511719,-1234.875)",
    'space units: "mm" "mm" "mm"',
  ];
  writeVolume("far.nrrd", [21, 21, 21], lines, (x, y, z) => x * y - z);
  await serve(page, context, "far.nrrd");
  for (const width of [1280, 1000, 700, 375]) {
    await page.setViewportSize({ width, height: width > 400 ? 600 : 720 });
    await hover(page, 2, 0.43, 0.47);
    await screenshot(page, `world-${width}`);
    const overflow = await page.$eval("#world", (own) => own.scrollWidth - own.clientWidth);
    assert.equal(overflow, 0, `at a width of ${width}`);
  }
});

onPage("a table shows its channels, frames, uneven axes and units", async (page, context) => {
  for (const name of ["wind", "frames", "packed", "curve"]) {
    const file = join(GOLDEN, `table/${name}.scube`);
    const { channels, frames } = JSON.parse(run(["info", file, "--json"]));
    const [channel, frame] = [channels.length - 1, (frames?.length ?? 1) - 1];
    await serve(page, context, file);
    await shows(page, "#facts", "whole file");
    if (channel) await page.selectOption("#channel", { index: channel });
    await shows(page, "#value-name", channels[channel].name || "Value");
    if (frame) await page.fill("#frame", String(frame));
    if (frame) await shows(page, "#frame-text", `${frame}: `);
    await shows(page, "#facts", "whole file");
    await page.press("#picture-2", "ArrowRight");
    const { value, point, world } = await readout(page);
    const flags = ["--channel", String(channel), ...(frames ? ["--frame", String(frame)] : [])];
    assert.ok(isShown(value, evaluated(file, point, ...flags)), name);
    const inWorld = evaluated(file, world, "--world", ...flags);
    assert.ok(
      Math.abs(value - inWorld) < 0.01 * (channels[channel].max - channels[channel].min),
      name,
    );
    assert.ok((await textOf(page, "#value")).endsWith(channels[channel].unit ?? ""));
    await screenshot(page, `table-${name}`);
  }
});

onPage(
  "a large terrain shows at once, in relief, and fetches only the blocks in sight",
  async (page, context) => {
    // Thirty tiles of the same rough hills.
    const [tile, random] = [Buffer.alloc(2 * 1201 ** 2), randomOf(1)];
    const wave = (at, count) => Math.cos((2 * Math.PI * count * at) / 1200);
    for (let at = 0; at < 1201 ** 2; at++) {
      const [x, y] = [(at % 1201) % 1200, Math.floor(at / 1201) % 1200];
      const noise = x && y ? 40 * random() : 0;
      tile.writeInt16BE(900 + 600 * wave(x, 1) * wave(y, 1) + 90 * wave(x + y, 7) + noise, 2 * at);
    }
    writeFileSync(join(cwd, "tile"), tile);
    mkdirSync(join(cwd, "tiles"));
    for (let at = 0; at < 30; at++)
      linkSync(join(cwd, "tile"), join(cwd, `tiles/N4${at % 5}E00${Math.floor(at / 5)}.hgt`));
    run(["build", "tiles", "-o", "hills.scube", "--max-error", "1", "--prefer", "smallest"]);
    assert.ok(statSync(join(cwd, "hills.scube")).size > 20e6);

    let fetched = 0;
    page.on("response", (response) => (fetched += Number(response.headers()["content-length"])));
    await serve(page, context, "hills.scube");
    await shows(page, "#facts", "zoom in for the blocks");
    await shows(page, "#value-error", /^± 1$/);
    assert.ok(fetched < 1e6, `${fetched} bytes`);
    assert.ok(
      (await page.isChecked("#relief")) && (await page.inputValue("#palette")) === "Terrain",
    );
    await shows(page, "#facts", "in the overview");
    await screenshot(page, "terrain-overview");
    const [shaded, before] = [await pixels(page), fetched];
    await page.uncheck("#relief");
    assert.notEqual(await pixels(page), shaded);
    await page.check("#relief");

    await hover(page, 2, 0.3, 0.3);
    await page.mouse.wheel(0, -1200);
    await shows(page, "#facts", /≤ 1[^,]*range\)Detailall blocks in sight/);
    assert.ok(fetched - before > 1e5 && fetched - before < 1e6, `${fetched - before} bytes`);
    await page.press("#picture-2", "ArrowUp");
    await shows(page, "#value-error", /^± 1$/);
    const { value, point } = await readout(page);
    assert.ok(isShown(value, evaluated("hills.scube", point)));
    await screenshot(page, "terrain-blocks");
  },
);

/** Which pixels of the picture in space are mostly covered. */
async function outline(page, mode) {
  await choose(page, "mode", mode);
  await shows(page, "#cost", mode === "volume" ? "on the GPU" : "triangles");
  await drawn(page);
  await page.waitForSelector("#pane-3[aria-busy=false]");
  return page.locator("#picture-3").evaluate((canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return [...data.filter((_, at) => at % 4 === 3)].map((alpha) => alpha > 127);
  });
}

async function assertLikeSurface(page, name) {
  const [surface, volume] = [await outline(page, "surface"), await outline(page, "volume")];
  const count = (test) => surface.filter((own, at) => test(own, volume[at])).length;
  const [both, either] = [count((a, b) => a && b), count((a, b) => a || b)];
  await screenshot(page, name);
  assert.ok(both > 500 && both > 0.88 * either, `${name}: ${both} of ${either} pixels agree`);
  return both;
}

onPage(
  "rays through the compressed bytes cover what the mesher's surface does",
  async (page, context) => {
    // A ring on uneven levels and a periodic axis, with missing samples in one corner.
    const levels = Array.from({ length: 20 }, (_, z) => z + 0.06 * z * z);
    writeVolume("ring.nrrd", [48, 40, 20], [], (x, y, z) => {
      const distance = Math.hypot(Math.hypot(x - 26, levels[z] - 21) - 12, y - 18) - 5;
      return x < 6 && y < 9 ? NaN : 100 / (1 + Math.exp(2 * distance));
    });
    run(["build", "ring.nrrd", "-o", "ring.scube", "--axis", `z=${levels}`, "--wrap", "y"]);
    await serve(page, context, "ring.scube");
    await shows(page, "#facts", "whole file");
    const whole = await assertLikeSurface(page, "volume");
    assert.ok(await page.isVisible("#detail-note"));
    const [size] = await numbersIn(page, "#cost");
    assert.ok(
      Math.abs(1000 * size - JSON.parse(run(["info", "ring.scube", "--json"])).channels[0].bytes) <
        100,
    );
    await page.selectOption("#clip", "2");
    assert.ok((await assertLikeSurface(page, "volume-cut")) < 0.7 * whole);

    // A corner at the top left of the transfer function makes the air opaque.
    await page.selectOption("#clip", "");
    await page.click("#opacity", { position: { x: 2, y: 4 } });
    assert.ok((await outline(page, "volume")).filter(Boolean).length > 2 * whole);
    assert.equal(await textOf(page, "#message"), "");
    await choose(page, "mode", "surface");
    await page.locator("#detail-note").waitFor({ state: "hidden" });
  },
  { viewport: { width: 980, height: 560 } },
);
