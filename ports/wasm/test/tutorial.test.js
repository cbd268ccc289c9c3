// The page of docs/tutorial-browser.md, as its reader would save and serve it.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";

import { open } from "../pkg/index.js";
import { fixture, path } from "./support.js";
import { pages, screenshot } from "./viewer-support.js";

const [, html] = /```html\n(.*?)```/s.exec(readFileSync(path("../../docs/tutorial-browser.md")));
const onPage = await pages();

onPage("the tutorial's page draws a slice and reads a value", async (page, context) => {
  const own = { "/": html, "/scan.scube": fixture("brain") };
  const server = createServer(async ({ url }, response) => {
    const file = path(url.replace("/node_modules/supercube", "pkg"));
    const type = url.endsWith(".js") ? "text/javascript" : "text/html";
    const body = own[url] ?? (await readFile(file).catch(() => ""));
    response.writeHead(200, { "content-type": type }).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  context.after(() => server.close().closeAllConnections());
  await page.goto(`http://127.0.0.1:${server.address().port}/`);
  await page.waitForFunction(() => globalThis.document.querySelector("input").oninput);

  // This pixel of 364 × 436 lies at the grid point (30, 72).
  const [x, y] = [121, 145];
  const brain = await open(fixture("brain"));
  for (const z of [45, 30.5]) {
    await page.locator("input").fill(String(z));
    await page.locator("canvas").hover({ position: { x: 0, y: 0 } });
    await page.locator("canvas").hover({ position: { x, y } });
    const value = brain.eval(30, 72, z);
    assert.equal(await page.textContent("output"), value.toFixed(1));
    const greyAt = (canvas, at) => canvas.getContext("2d").getImageData(...at, 1, 1).data[0];
    const grey = await page.locator("canvas").evaluate(greyAt, [x, y]);
    assert.ok(value > 20 && Math.abs(grey - (255 * value) / brain.max) < 1);
  }
  await screenshot(page, "tutorial");
});
