// Headless Chromium with WebGPU in software, on a page that may import the package.

import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";

import { chromium } from "playwright-core";

import { path } from "./support.js";

const FLAGS = ["--enable-unsafe-webgpu", "--use-webgpu-adapter=swiftshader"];

/** The page has `lib`, with the package's entries, and `device`. */
export async function pageWithGpu() {
  const server = createServer(async (request, response) => {
    const body = await readFile(path(`pkg${request.url}`)).catch(() => "");
    const type = request.url.endsWith(".js") ? "text/javascript" : "text/html";
    response.writeHead(200, { "content-type": type }).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const executablePath = process.env.CHROMIUM ?? "/usr/bin/chromium";
  const browser = await chromium.launch({ executablePath, args: FLAGS });
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${server.address().port}/`);
  await page.evaluate(async () => {
    const entries = ["", "/build", "/gpu", "/table"].map((entry) => import(`${entry}/index.js`));
    globalThis.lib = Object.assign({}, ...(await Promise.all(entries)));
    globalThis.device = await (await navigator.gpu.requestAdapter()).requestDevice();
    /** Runs a shader's `main` once for each row of an array, which it may change. */
    globalThis.compute = async (code, file, rows, count) => {
      const { device } = globalThis;
      const { STORAGE, COPY_SRC, COPY_DST, MAP_READ } = globalThis.GPUBufferUsage;
      const padded = new Uint8Array(4 * Math.ceil(file.length / 4));
      padded.set(file);
      const entries = [padded, rows].map((data, binding) => {
        const buffer = device.createBuffer({
          size: data.byteLength,
          usage: STORAGE | COPY_SRC | COPY_DST,
        });
        device.queue.writeBuffer(buffer, 0, data);
        return { binding, resource: { buffer } };
      });
      const compute = { module: device.createShaderModule({ code }) };
      const pipeline = await device.createComputePipelineAsync({ layout: "auto", compute });
      const readable = device.createBuffer({ size: rows.byteLength, usage: MAP_READ | COPY_DST });
      const encoder = device.createCommandEncoder();
      const pass = encoder.beginComputePass();
      pass.setPipeline(pipeline);
      pass.setBindGroup(
        0,
        device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }),
      );
      pass.dispatchWorkgroups(count);
      pass.end();
      encoder.copyBufferToBuffer(entries[1].resource.buffer, 0, readable, 0, rows.byteLength);
      device.queue.submit([encoder.finish()]);
      await readable.mapAsync(globalThis.GPUMapMode.READ);
      return [...new Float32Array(readable.getMappedRange())];
    };
  });
  const close = () => browser.close().finally(() => server.close().closeAllConnections());
  return { page, close };
}
