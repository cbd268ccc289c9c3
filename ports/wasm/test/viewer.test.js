// The viewer as static files, in a browser with no WebGPU and on a server that sends no ranges.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { after } from "node:test";

import { open } from "../pkg/index.js";
import { fixture, fixturePath, path } from "./support.js";
import {
  choose,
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

let finishDownload;
const server = createServer(async (request, response) => {
  const [name] = request.url.split("?");
  if (name === "/slow.scube") {
    const bytes = fixture("geoid");
    response.writeHead(200, { "content-length": bytes.length }).write(bytes.subarray(0, 3000));
    finishDownload = () => response.end(bytes.subarray(3000));
    return;
  }
  const file = name === "/packed.scube" ? fixturePath("packed/geoid") : path(`site${name}`);
  const body = await readFile(file).catch(() => undefined);
  const type = name.endsWith(".html") ? "text/html" : "application/octet-stream";
  response.writeHead(body ? 200 : 404, { "content-type": type }).end(body);
});
await once(server.listen(0, "127.0.0.1"), "listening");
after(() => server.close().closeAllConnections());
const [onNewPage, brain] = [await pages(), await open(fixture("brain"))];

function onPage(name, job, { query = "", ...device } = {}) {
  const visit = async (page) => {
    await page.goto(`http://127.0.0.1:${server.address().port}/index.html${query}`);
    await shows(page, "#facts", query ? "Shape" : "whole file");
    await job(page);
  };
  onNewPage(name, visit, device);
}

onPage("it starts on three slices, which a click in any of them moves", async (page) => {
  assert.ok((await page.isDisabled("#mode-volume")) && (await page.isVisible("#no-gpu")));
  await shows(page, "#cost", "triangles");
  const slices = () => Promise.all([0, 1, 2].map((pane) => pixels(page, pane)));
  const before = await slices();
  await hover(page, 2, 0.6, 0.3);
  const { point } = await readout(page);
  assert.ok(point[0] > 50 && point[1] > 60 && point[2] === 45, `${point}`);
  assert.deepEqual(await slices(), before);
  await page.mouse.down();
  await page.mouse.up();
  assert.deepEqual((await readout(page)).point, point.map(Math.round));
  assert.deepEqual(
    (await slices()).map((own, pane) => own === before[pane]),
    [false, false, true],
  );
  await screenshot(page, "start");
  await page.fill("#slice-2", "30");
  assert.equal((await readout(page)).point[2], 30);
});

onPage("the surface turns, follows its slider, is cut, and is probed by a ray", async (page) => {
  await choose(page, "layout", 3);
  const seen = [await pixels(page, 3)];
  await hover(page, 3, 0.5, 0.5);
  const [value] = await numbersIn(page, "#iso-text");
  assert.ok(Math.abs((await readout(page)).value - value) < 0.1);
  await screenshot(page, "surface");
  await page.mouse.down();
  await hover(page, 3, 0.6, 0.55);
  await page.mouse.up();
  seen.push(await pixels(page, 3));
  await page.keyboard.press("ArrowLeft");
  seen.push(await pixels(page, 3));
  await page.fill("#iso", "78");
  await shows(page, "#iso-text", "100.6");
  seen.push(await pixels(page, 3));
  await page.selectOption("#clip", "2");
  seen.push(await pixels(page, 3));
  await screenshot(page, "surface-cut");
  assert.equal(new Set(seen).size, 5);

  await page.getByRole("button", { name: "Geoid" }).click();
  await shows(page, "#facts", "1441");
  assert.ok((await page.isHidden("#iso")) && (await page.isVisible("#picture-2")));
});

onPage(
  "a tolerance leaves detail out and counts as error, and the lens brings it back",
  async (page) => {
    await choose(page, "layout", 2);
    const count = async (id) => (await numbersIn(page, id))[0];
    const errorAfter = async (key) => {
      await page.press("#picture-2", key);
      const { value, point } = await readout(page);
      return Math.abs(value - brain.eval(...point));
    };
    await page.check("#cells");
    const all = await count("#cells-text");
    assert.ok(Math.abs((await readout(page)).error - brain.maxError) < 0.01);
    await page.fill("#tolerance", "90");
    await shows(page, "#tolerance-text", "81%");
    const [few, error] = [await count("#cells-text"), await errorAfter("Shift+ArrowUp")];
    const bound = brain.maxError + 0.81 * (brain.max - brain.min);
    assert.ok(few < all / 2 && error > brain.maxError && error < bound);
    for (const id of ["#value-error", "#facts dd:nth-of-type(3)"]) {
      const told = await count(id);
      assert.ok(told >= bound && told < 1.01 * bound, `${id} has ${told} for ${bound}`);
    }
    await page.check("#lens");
    assert.ok((await count("#cells-text")) > few && (await errorAfter("Shift+ArrowLeft")) < 0.01);

    await page.fill("#tolerance", "0");
    await shows(page, "#facts", "no bound outside the lens");
    const before = await pixels(page);
    await hover(page, 2, 0.6, 0.35);
    assert.notEqual(await pixels(page), before);
    await screenshot(page, "lens");
    await choose(page, "layout", 3);
    const inLens = await count("#cost");
    await page.uncheck("#lens");
    assert.ok(inLens > 0 && (await count("#cost")) > 1.5 * inLens);
  },
);

onPage("keys move the probe and the slice, and show the cells", async (page) => {
  await page.focus("#choose");
  for (const key of ["Tab", "Shift+ArrowRight", "ArrowUp", "PageUp"])
    await page.keyboard.press(key);
  const { value, gradient, point } = await readout(page);
  assert.deepEqual(point, [55, 55, 46]);
  assert.equal(value, Number(brain.eval(...point).toPrecision(5)));
  assert.deepEqual(
    gradient,
    brain.gradient(...point).map((slope) => Number(slope.toPrecision(3))),
  );

  const plain = await pixels(page);
  await page.keyboard.press("c");
  assert.notEqual(await pixels(page), plain);
  const [all] = await numbersIn(page, "#cells-text");
  await screenshot(page, "cells");
  await page.keyboard.type("+++");
  assert.ok((await numbersIn(page, "#cells-text"))[0] < 0.85 * all);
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
    await page.fill("#prefix", "0");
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

  const damaged = Buffer.from(fixture("packed/geoid")).fill(7, 20_000, 20_010);
  for (const [buffer, cause] of [
    [Buffer.from("words"), "not a .scube file"],
    [damaged, "the file is damaged"],
    [fixture("packed/geoid").subarray(0, 20_000), "the file is cut short"],
    [fixture("torus").subarray(0, 9000), "the file is cut short, so this is a coarser field"],
  ]) {
    await page.setInputFiles("#file", { name, mimeType: "text/plain", buffer });
    await shows(page, "#message", `${name}: ${cause}`);
  }
  assert.equal(await page.locator("img").count(), 0);

  for (const [address, selector, text] of [
    ["packed.scube", "#facts", /1441 × 721.*whole file/],
    ["samples/torus.scube", "#facts", /65 × 65 × 33.*whole file/],
    ["nothing.scube", "#message", "status 404"],
  ]) {
    await page.fill("#url", address);
    await page.press("#url", "Enter");
    await shows(page, selector, text);
  }
  await screenshot(page, "error");
});

onPage(
  "on a phone it answers a finger, and the readout stays on screen",
  async (page) => {
    await screenshot(page, "phone");
    await page.tap("[data-sample=torus]");
    await shows(page, "#facts", /65 × 65 × 33.*whole file/);
    await page.tap('[name=layout][value="2"]');
    await page.tap("#cells");
    await page.locator("#keys").scrollIntoViewIfNeeded();
    const before = await textOf(page, "#grid");
    await page.tap("#picture-2", { position: { x: 110, y: 180 } });
    assert.notEqual(await textOf(page, "#grid"), before);
    assert.ok((await readout(page)).value < -4);
    for (const id of ["#probe", "#panes"]) {
      const { x, y, width, height } = await page.locator(id).boundingBox();
      assert.ok(x >= 0 && y >= 0 && x + width <= 375 && y + height <= 720, id);
    }
    const widths = await page.evaluate(() =>
      ["html", "aside"].map((tag) => document.querySelector(tag).scrollWidth),
    );
    assert.deepEqual(widths, [375, 375]);
    await screenshot(page, "phone-scrolled");
  },
  PHONE,
);
