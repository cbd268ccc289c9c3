// The part of `bundle` that joins the page's pieces, once the module is compiled.
//
// Compilers differ in the bytes that they make, so a page is stale by its sources: it has their hash.

import { createHash } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";

import { buildSync, version } from "esbuild";

const COMMITTED = "../../std-shim/src/cli/view/page.html.gz";
const MODULE = "../target/wasm32-unknown-unknown/release/supercube_wasm.wasm";
/** The Rust that is compiled into the module, and what says how. */
const RUST = {
  folders: ["../../core/src", "../c/src/api", "src/viewer"],
  unused: /core\/src\/contours\//,
  files: [
    "src/lib.rs",
    "src/outcome.rs",
    "src/shader.rs",
    "Cargo.toml",
    "../Cargo.lock",
    "../.cargo/config.toml",
  ],
};

const read = (path) => readFileSync(path, "utf8").replaceAll("\r\n", "\n");
const sha256 = (text, encoding) => createHash("sha256").update(text).digest(encoding);

function minified(path) {
  const options = { bundle: true, minify: true, format: "esm", target: "es2022", write: false };
  return buildSync({ entryPoints: [path], ...options }).outputFiles[0].text.trim();
}

/** A change of a comment changes no page, and so does not count. */
function rustSources() {
  const inFolders = RUST.folders.flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map(
      (name) => `${folder}/${name.replaceAll("\\", "/")}`,
    ),
  );
  const paths = inFolders.filter((path) => path.endsWith(".rs") && !RUST.unused.test(path));
  return [...paths.sort(), ...RUST.files].map((path) =>
    read(path).replace(/^\s*(\/\/|# ).*\n/gm, ""),
  );
}

const [html, script, style] = [
  read("viewer/index.html"),
  minified("viewer/main.ts"),
  minified("viewer/style.css"),
];
const sources = [version, html, script, style, read("viewer/bundle.js"), ...rustSources()];
const stamp = `<meta name="sources" content="${sha256(JSON.stringify(sources), "hex")}" />`;

function page() {
  const policy = [
    "default-src 'none'",
    `script-src 'sha256-${sha256(script, "base64")}' 'wasm-unsafe-eval'`,
    `style-src 'sha256-${sha256(style, "base64")}'`,
    "img-src data:",
    "connect-src *",
  ];
  const module = gzipSync(readFileSync(MODULE), { level: 9 }).toString("base64");
  const parts = [
    stamp,
    `<meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}" />`,
    `<style>${style}</style>`,
    `<script type="module">${script}</script>`,
    `<script id="module" type="text/plain">${module}</script>`,
  ];
  return html.replace("<!-- bundled -->", () => parts.join("\n"));
}

const [target] = process.argv.slice(2);
if (!target) {
  writeFileSync(COMMITTED, gzipSync(page(), { level: 9 }));
} else if (target !== "--check") {
  writeFileSync(target, page());
} else if (!gunzipSync(readFileSync(COMMITTED)).includes(stamp)) {
  console.error(
    "The command's viewer page is stale. Run ports/wasm/viewer/bundle, and commit the result.",
  );
  process.exitCode = 1;
}
