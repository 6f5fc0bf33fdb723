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

/** Drops the marks for tests, and each sentence of a comment that speaks of the command line. */
/** @type {(text: string) => string} */
function forVisitors(text) {
  const kept = text.replace(/^\/\/(.+)\n/gm, (_, /** @type {string} */ comment) => {
    const sentences = comment.startsWith(" ") ? comment.slice(1).split(/(?<=\.) /) : [];
    const useful = sentences.filter((sentence) => !/`(--?[a-z]|reknit )/.test(sentence));
    return useful.length > 0 ? `// ${useful.join(" ")}\n` : "";
  });
  return `${kept.trimEnd()}\n`;
}

/** The playground has no files, flags or input, so it leaves out the examples that need one, or are only used. */
/** @type {() => Record<string, string>} */
function examples() {
  const names = readdirSync("../examples", { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".in"));
  const texts = names.sort().map((name) => /** @type {const} */ ([name.replaceAll("\\", "/"), read(`../examples/${name}`)]));
  const runnable = texts.filter(([, text]) => text.includes("//> ") && !/^(use "|\/\/[$<] )/m.test(text));
  return Object.fromEntries(runnable.map(([name, text]) => [name, forVisitors(text)]));
}

const script = bundle("src/main.ts", {
  EXAMPLES: examples(),
  WORKER_SCRIPT: bundle("src/worker.ts", {}),
  PACKED_MODULE: deflateRawSync(readFileSync(`${OUT}/bindings/reknit_bg.wasm`)).toString("base64"),
});
/** @type {Record<string, string>} */
const parts = { style: read("src/page.css"), tour: read("src/tour.html"), script };
const page = read("src/page.html").replace(/@@(\w+)@@/g, (_, part) => parts[part] ?? "");
writeFileSync(`${OUT}/index.html`, page);
