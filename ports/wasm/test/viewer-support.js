// Drives the viewer in headless Chromium. Screenshots go to ports/target/screenshots.

import assert from "node:assert/strict";
import { after, test } from "node:test";

import { chromium } from "playwright-core";

import { path } from "./support.js";

export const PHONE = {
  viewport: { width: 375, height: 720 },
  hasTouch: true,
  isMobile: true,
  deviceScaleFactor: 2,
};

/**
 * Gives a function that runs a test on a new page, which must raise no error and ask nothing of
 * another machine. The job gets the page, and the test's context.
 */
export async function pages(args = []) {
  const executablePath = process.env.CHROMIUM ?? "/usr/bin/chromium";
  const browser = await chromium.launch({ executablePath, args });
  after(() => browser.close());
  return (name, job, device = {}) =>
    test(name, async (context) => {
      const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, ...device });
      const faults = [];
      page.setDefaultTimeout(60_000);
      page.on("pageerror", (error) => faults.push(error.message));
      page.on("request", (request) => {
        if (!/^(http:\/\/127\.0\.0\.1:|file:)/.test(request.url())) faults.push(request.url());
      });
      await job(page, context).finally(() => page.close());
      assert.deepEqual(faults, []);
    });
}

export const shows = (page, selector, hasText) => page.locator(selector, { hasText }).waitFor();
export const choose = (page, name, value) => page.check(`[name=${name}][value="${value}"]`);

export async function drawn(page) {
  for (let frame = 0; frame < 2; frame++)
    await page.evaluate(() => new Promise(requestAnimationFrame));
}

export async function screenshot(page, name) {
  await drawn(page);
  await page.screenshot({ path: path(`../target/screenshots/${name}.png`) });
}

/** The pane 0, 1 or 2 has a slice, and 3 the volume in space. */
export async function pixels(page, pane = 2) {
  await drawn(page);
  return page.locator(`#picture-${pane}`).evaluate((canvas) => canvas.toDataURL());
}

export async function textOf(page, selector) {
  await drawn(page);
  return page.textContent(selector);
}

export async function numbersIn(page, selector) {
  const text = (await textOf(page, selector)).replaceAll("−", "-").replace(/,(?=\d)/g, "");
  return (text.match(/-?\d+\.?\d*(e[-+]?\d+)?/g) ?? []).map(Number);
}

export async function readout(page) {
  const [[value], [error], gradient, point, world] = await Promise.all(
    ["#value", "#value-error", "#gradient", "#grid", "#world"].map((id) => numbersIn(page, id)),
  );
  return { value, error, gradient, point, world };
}

/** Moves the mouse to shares of a pane's width and height. */
export async function hover(page, pane, across, down) {
  const { x, y, width, height } = await page.locator(`#pane-${pane}`).boundingBox();
  await page.mouse.move(x + across * width, y + down * height);
}
