// Puts the scripts, the styles, the examples and the WebAssembly into one page. `./build` calls it.

import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { deflateRawSync } from "node:zlib";

import { buildSync } from "esbuild";

const OUT = "../target/playground";

/** @type {(path: string) => string} */
const read = (path) => readFileSync(path, "utf8");

/** @type {(entry: string, constants: Record<string, unknown>) => string} */
function bundle(entry, constants) {
  const define = Object.fromEntries(Object.entries(constants).map(([name, value]) => [name, JSON.stringify(value)]));
  const { outputFiles } = buildSync({ entryPoints: [entry], bundle: true, minify: true, write: false, define });
  return outputFiles.map((file) => file.text).join("");
}

/** The playground has no files, flags or input, so it leaves out the examples that need one, or are only used. */
/** @type {() => Record<string, string>} */
function examples() {
  const names = readdirSync("../examples", { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".in"));
  const texts = names.sort().map((name) => /** @type {const} */ ([name.replaceAll("\\", "/"), read(`../examples/${name}`)]));
  return Object.fromEntries(texts.filter(([, text]) => text.includes("//> ") && !/^(use "|\/\/[$<] )/m.test(text)));
}

const script = bundle("src/main.ts", {
  EXAMPLES: examples(),
  WORKER_SCRIPT: bundle("src/worker.ts", {}),
  PACKED_MODULE: deflateRawSync(readFileSync(`${OUT}/bindings/reknit_bg.wasm`)).toString("base64"),
});
const page = read("src/page.html").replace(/@@(style|script)@@/g, (_, part) => (part === "style" ? read("src/page.css") : script));
writeFileSync(`${OUT}/index.html`, page);
