// Drives the viewer in headless Chromium. Screenshots go to ports/target/screenshots.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname } from "node:path";
import { after, before, test } from "node:test";

import { chromium } from "playwright-core";

import { open } from "../pkg/index.js";
import { fixture, fixturePath, path } from "./support.js";

const TYPES = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript" };
let browser, origin, finishDownload;

const server = createServer(async (request, response) => {
  const { pathname } = new URL(request.url, origin);
  if (pathname === "/slow.scube") {
    const bytes = fixture("geoid");
    response.writeHead(200, { "content-length": bytes.length }).write(bytes.subarray(0, 3000));
    finishDownload = () => response.end(bytes.subarray(3000));
    return;
  }
  const body = await readFile(path(`site${pathname}`)).catch(() => undefined);
  const type = TYPES[extname(pathname)] ?? "application/octet-stream";
  response.writeHead(body ? 200 : 404, { "content-type": type }).end(body);
});

before(async () => {
  await once(server.listen(0, "127.0.0.1"), "listening");
  origin = `http://127.0.0.1:${server.address().port}`;
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
});

after(async () => {
  await browser?.close();
  server.close().closeAllConnections();
});

/** Runs a test on a page that must raise no error and ask nothing of another site. */
function onPage(name, job, { query = "", ...device } = {}) {
  test(name, async () => {
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, ...device });
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("request", (request) => request.url().startsWith(origin) || faults.push(request.url()));
    await page.goto(`${origin}/index.html${query}`);
    await shows(page, "#probe", "Value");
    await job(page);
    await page.close();
    assert.deepEqual(faults, []);
  });
}

const shows = (page, selector, hasText) => page.locator(selector, { hasText }).waitFor();
const screenshot = (page, name) =>
  page.screenshot({ path: path(`../target/screenshots/${name}.png`), fullPage: true });

async function pixels(page) {
  await page.evaluate(() => new Promise(requestAnimationFrame));
  return page.locator("#picture").evaluate((canvas) => canvas.toDataURL());
}

async function readout(page) {
  await page.evaluate(() => new Promise(requestAnimationFrame));
  const rows = await page.locator("#probe dd").allTextContents();
  const [[value], gradient, point] = rows.map((row) =>
    row.replaceAll("−", "-").split(", ").map(Number),
  );
  return { value, gradient, point };
}

onPage("it starts on a sample, and hovering reads it out", async (page) => {
  await shows(page, "#facts", "91 × 109 × 91");
  await page.mouse.move(560, 300);
  const { point } = await readout(page);
  assert.ok(point[0] > 50 && point[1] > 60 && point[2] === 45, `${point}`);
  await screenshot(page, "start");
  const before = await pixels(page);
  await page.getByLabel("x", { exact: true }).check();
  await page.locator("#slice").fill("30");
  await shows(page, "#slice-text", "x = 30");
  assert.notEqual(await pixels(page), before);
});

onPage("the surface turns, follows its slider and is probed by a ray", async (page) => {
  const solid = async () => {
    await page.evaluate(() => new Promise(requestAnimationFrame));
    return page.locator("#solid").evaluate((canvas) => canvas.toDataURL());
  };
  await shows(page, "#facts", "whole file");
  await page.locator("#surface").check();
  await shows(page, "#triangles", "triangles");
  const seen = [await solid()];
  await page.mouse.move(420, 380);
  assert.ok(Math.abs((await readout(page)).value - 64.5) < 1);
  await screenshot(page, "surface");
  await page.mouse.down();
  await page.mouse.move(520, 420);
  await page.mouse.up();
  seen.push(await solid());
  await page.keyboard.press("ArrowLeft");
  seen.push(await solid());
  await page.locator("#iso").fill("78");
  await shows(page, "#iso-text", "at 100.6");
  seen.push(await solid());
  await screenshot(page, "surface-turned");
  assert.equal(new Set(seen).size, 4);

  await page.getByRole("button", { name: "Geoid" }).click();
  await shows(page, "#facts", "1441");
  assert.ok((await page.isHidden("#surfacing")) && (await page.isVisible("#picture")));
});

onPage("a tolerance leaves detail out, and the lens brings it back", async (page) => {
  await shows(page, "#facts", "whole file");
  const brain = await open(fixture("brain"));
  const count = async (id) => {
    for (let frame = 0; frame < 2; frame++) await pixels(page);
    return parseInt((await page.textContent(id)).replaceAll(",", ""));
  };
  const errorAfter = async (key) => {
    await page.locator("#picture").press(key);
    const { value, point } = await readout(page);
    return Math.abs(value - brain.eval(...point));
  };
  await page.locator("#cells").check();
  const all = await count("#cells-text");
  await page.locator("#tolerance").fill("90");
  await shows(page, "#tolerance-text", "81%");
  const few = await count("#cells-text");
  const error = await errorAfter("Shift+ArrowUp");
  assert.ok(few < all / 2 && error > 0.01 && error < 0.81 * (brain.max - brain.min));
  await page.locator("#lens").check();
  assert.ok((await count("#cells-text")) > few && (await errorAfter("Shift+ArrowLeft")) < 0.01);

  await page.locator("#tolerance").fill("0");
  const before = await pixels(page);
  await page.mouse.move(560, 300);
  assert.notEqual(await pixels(page), before);
  await screenshot(page, "lens");
  await page.locator("#surface").check();
  await page.mouse.move(480, 330);
  const inLens = await count("#triangles");
  await screenshot(page, "lens-surface");
  await page.locator("#lens").uncheck();
  assert.ok(inLens > 0 && (await count("#triangles")) > 1.5 * inLens);

  await page.getByRole("button", { name: "Geoid" }).click();
  await shows(page, "#facts", "1441");
  await page.locator("#tolerance").fill("35");
  await page.locator("#lens").check();
  await pixels(page);
  await screenshot(page, "tolerance");
});

onPage("keys move the probe and the slice, and show the cells", async (page) => {
  await page.locator("#choose").focus();
  for (const key of ["Tab", "Shift+ArrowRight", "ArrowUp", "PageUp"])
    await page.keyboard.press(key);
  const [{ value, gradient, point }, brain] = [await readout(page), await open(fixture("brain"))];
  assert.deepEqual(point, [55, 55, 46]);
  assert.equal(value, Number(brain.eval(...point).toPrecision(5)));
  assert.deepEqual(
    gradient,
    brain.gradient(...point).map((slope) => Number(slope.toPrecision(3))),
  );

  const plain = await pixels(page);
  await page.keyboard.press("c");
  assert.notEqual(await pixels(page), plain);
  const cells = async () => parseInt(await page.textContent("#cells-text"));
  const all = await cells();
  await screenshot(page, "cells");
  await page.keyboard.type("+++");
  await pixels(page);
  assert.ok((await cells()) < all / 2);
});

onPage(
  "the picture sharpens while a file downloads, and again in a replay",
  async (page) => {
    await shows(page, "#prefix-text", "3 KB of");
    const coarse = await pixels(page);
    await screenshot(page, "downloading");
    finishDownload();
    await shows(page, "#facts", "whole file");
    const fine = await pixels(page);
    assert.notEqual(fine, coarse);
    await page.locator("#prefix").fill("0");
    await shows(page, "#facts", "steps or more");
    await page.click("#replay");
    await shows(page, "#facts", "whole file");
    assert.equal(await pixels(page), fine);
  },
  { query: "?url=slow.scube" },
);

onPage("files open by drop, chooser and address, and their names stay text", async (page) => {
  const name = "<img src=x onerror=alert(1)>.scube";
  const dataTransfer = await page.evaluateHandle(
    ([name, bytes]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([new Uint8Array(bytes)], name));
      return transfer;
    },
    [name, [...fixture("curve")]],
  );
  await page.dispatchEvent("body", "drop", { dataTransfer });
  await shows(page, "#name", name);
  await page.check("#cells");
  await screenshot(page, "curve");

  await page.setInputFiles("#file", { name, mimeType: "text/plain", buffer: Buffer.from("words") });
  await shows(page, "#message", `${name}: not a .scube file`);
  assert.equal(await page.locator("img").count(), 0);
  await page.setInputFiles("#file", fixturePath("radial"));
  await shows(page, "#facts", "30 × 21 × 18");

  for (const [address, selector, text] of [
    ["samples/geoid.scube", "#facts", "1441 × 721"],
    ["nothing.scube", "#message", "status 404"],
  ]) {
    await page.fill("#url", address);
    await page.press("#url", "Enter");
    await shows(page, selector, text);
  }
  await screenshot(page, "error");
});

onPage(
  "it fits a phone and answers a finger",
  async (page) => {
    await page.tap("[data-sample=torus]");
    await shows(page, "#facts", "65 × 65 × 33");
    await page.tap("#cells");
    await page.tap("#picture", { position: { x: 80, y: 190 } });
    assert.ok((await readout(page)).value < -6);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 375);
    await screenshot(page, "phone");
  },
  { viewport: { width: 375, height: 720 }, hasTouch: true, isMobile: true, deviceScaleFactor: 2 },
);
