// Editing, keeping, running and sharing programs.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";

import { ENDLESS, PAGE, REKNIT, ROOT, press, source, visit, write } from "./visitor.js";

visit("an example is edited and run, and the edit outlives a reload", async (page) => {
  assert.deepEqual(await press(page, "run"), { status: "12 interactions.", output: "[1,2,3,4]\n", messages: "" });
  await page.click(".cm-content");
  await page.keyboard.press("ControlOrMeta+End");
  await page.keyboard.type("IS(s) ~ [9, 7, 8]; s;");
  assert.equal((await press(page, "run")).output, "[1,2,3,4]\n[7,8,9]\n");
  await page.selectOption("#examples", "fib.in");
  await page.reload();
  assert.equal((await press(page, "run")).output, "[1,2,3,4]\n[7,8,9]\n");
});

const LINK = "#v1=K1KwsVHwLc3RMNNRMNe0ViiyVtDXVzi8EgA";

/** The texts of the user's programs, each as the editor shows it once it is chosen, in the order of the alphabet. */
async function kept(page) {
  const texts = [];
  for (const key of await page.locator("#own option").evaluateAll((all) => all.map(({ value }) => value))) {
    await page.selectOption("#examples", key);
    texts.push(await source(page));
  }
  return texts.sort();
}

visit("typing in an example or in a linked program loses no other", async (page) => {
  await write(page, "// first");
  await page.selectOption("#examples", "fib.in");
  await write(page, "// second");
  await page.keyboard.type("!!");
  await page.goto(PAGE + LINK);
  await page.getByText("This program came with the link.").waitFor();
  assert.equal(await page.locator("#own option").count(), 2);
  await write(page, "// third");
  await page.waitForURL(PAGE, { timeout: 20_000 });
  await page.reload();
  assert.equal(await source(page), "// third");
  assert.deepEqual(await kept(page), ["// first", "// second!!", "// third"]);
});

visit("undo stays within one program, also after a reload", async (page) => {
  const undo = () => page.press(".cm-content", "ControlOrMeta+z");
  await write(page, "// mine");
  await page.reload();
  await undo();
  assert.equal(await source(page), "// mine");
  await page.selectOption("#examples", "fib.in");
  await page.selectOption("#examples", { index: 0 });
  await undo();
  await write(page, "// a slip");
  await undo();
  await page.reload();
  assert.deepEqual(await kept(page), ["// mine"]);
});

visit("two tabs that edit one program keep both texts", async (page) => {
  await write(page, "// start");
  const other = await page.context().newPage();
  await other.goto(PAGE);
  assert.equal(await source(other), "// start");
  await write(page, "// one");
  await other.waitForSelector("#delete", { state: "hidden" });
  await write(other, "// two");
  await page.locator("#own option").nth(1).waitFor({ state: "attached" });
  await write(page, "// one more");
  await page.reload();
  assert.deepEqual(await kept(page), ["// one more", "// two"]);
});

visit("the programs of both formats open, and one is deleted only on request", async (page) => {
  await page.evaluate(() => {
    localStorage.setItem("reknit-playground-draft", 'r ~ "é😀";\nr;');
    localStorage.setItem("reknit-playground-v2:1-2", '{"source":"// new","name":"fib","edited":1700000000000}');
    localStorage.setItem("reknit-playground-v2:3-4", "{damaged");
  });
  await page.reload();
  assert.equal(await source(page), 'r ~ "é😀";\nr;');
  await page.reload();
  assert.deepEqual(await kept(page), ["// new", 'r ~ "é😀";\nr;']);
  for (const [answer, count] of [["dismiss", 2], ["accept", 1]]) {
    page.once("dialog", (dialog) => dialog[answer]());
    await page.click("#delete");
    assert.equal(await page.locator("#own option").count(), count);
  }
  await page.reload();
  assert.deepEqual(await kept(page), ['r ~ "é😀";\nr;']);
});

for (const [state, refuse, earlier] of [
  ["refused", () => Object.defineProperty(globalThis, "localStorage", { get: () => { throw new Error("no"); } }), []],
  ["full", () => (Storage.prototype.setItem = () => { throw new Error("full"); }), ["// old"]],
]) {
  visit(`storage that is ${state} is reported, and the page still has each program`, async (page) => {
    await page.evaluate(() => localStorage.setItem("reknit-playground-draft", "// old"));
    await page.addInitScript(refuse);
    await page.reload();
    assert(await page.isHidden("#unsaved"));
    await write(page, "// a");
    assert(await page.isVisible("#unsaved"));
    await page.selectOption("#examples", "fib.in");
    await write(page, "// b");
    assert.deepEqual(await kept(page), ["// a", "// b", ...earlier]);
  });
}

visit("every example gives the answer of the command line, and has no word of it", async (page) => {
  const names = await page.locator("#given option").evaluateAll((all) => all.map(({ value }) => value));
  assert(names.length >= 14, names);
  for (const name of names) {
    await page.selectOption("#examples", name);
    assert.doesNotMatch(await source(page), /^\/\/[^ \n]|`-[-a-z]|`reknit /m, name);
    const { output, messages } = await press(page, "run");
    const expected = execFileSync(REKNIT, ["run", join(ROOT, "examples", name)], { encoding: "utf8" });
    assert.deepEqual({ name, output, messages }, { name, output: expected, messages: "" });
  }
});

visit("an error is marked in its place, also after text that is not ASCII", async (page) => {
  await write(page, "/* é 😀 */ zero(r) >< S(lost) => r ~ Z;");
  assert.equal(await page.textContent(".cm-lintRange-error"), "lost");
  assert.match((await press(page, "run")).messages, /^error: `lost` is not used/);

  await write(page, "f(r) >< (int n) => r ~ 1 / n; r << f(0);");
  assert.match((await press(page, "run")).messages, /division by zero/);
  assert.equal((await page.locator(".cm-lintRange-error").allTextContents()).join(""), "1 / n");
});

visit("a quick fix mends an error", async (page) => {
  await write(page, "/* é 😀 */ twice(r) >< S(x) => r ~ (x, x);");
  await page.hover(".cm-lintRange-error");
  await page.locator(".cm-diagnosticAction").first().click();
  assert.equal(await source(page), "/* é 😀 */ twice(r) >< S(dup x) => r ~ (x, x);");
});

visit("a slip is marked, and a function shows its signature", async (page) => {
  await write(page, "/* é 😀 */ double(r) >< (int n) => r ~ 2 * n; four(r) >< Z => r ~ @duoble(2);");
  await page.waitForSelector(".cm-lintRange-warning");
  await page.locator(".cm-line").getByText("double").hover();
  assert.equal(await page.locator(".signature").textContent(), "double :: int -> int;");
});

visit("a program may print, but has no input and no files", async (page) => {
  const body = 'a, w << io.readAll(@io.printLine("é", io.World)), b, _ << io.writeFile("f", "", w); a; b;';
  await write(page, `use io; ${body}`);
  const { output, messages } = await press(page, "run");
  assert.match(output, /^é\nOk\(\[\]\)\nErr\(/);
  assert.equal(messages, "");
});

visit("an endless net is stopped, and the next run works", async (page) => {
  await write(page, ENDLESS);
  await page.click("#run");
  await page.waitForSelector("#output:text('1')");
  assert.deepEqual(await press(page, "stop"), { status: "Stopped.", output: "1\n", messages: "" });
  await write(page, "r << Add(1, 2); r;");
  assert.equal((await press(page, "run")).output, "3\n");
});

visit("a net that never ends shows what it prints, while it runs and after Stop", async (page) => {
  const spin = "spin(r, w) >< (int n) | n == 0 => r ~ w | _ => r << spin(w, n - 1);";
  const loop = (step) => `use io; ${spin} loop(r) >< io.World => r << loop(${step}); r << loop(io.World);`;
  await write(page, loop('@spin(@io.printLine("tick", io.World), 20000)'));
  await page.click("#run");
  await page.waitForFunction(() => document.getElementById("output").textContent.startsWith("tick\ntick\n"));
  const stopped = await press(page, "stop");
  assert.equal(stopped.status, "Stopped.");
  assert.match(stopped.output, /^(tick\n){2,}$/);

  await write(page, `use io; ${spin} after(r) >< io.World => r << spin(Z, -1); r << after(@io.print("last words", io.World));`);
  await page.click("#run");
  await page.waitForSelector("#output:text('last words')");
  assert.deepEqual(await press(page, "stop"), { status: "Stopped.", output: "last words", messages: "" });

  // So many prints are gathered, and the last of them fill no block.
  const dots = 'dots(r, w) >< (int n) | n == 0 => r << io.print("!", w) | _ => r << dots(@io.print(".", w), n - 1);';
  await write(page, `use io; ${spin} ${dots} after(r) >< io.World => r << spin(Z, -1); r << after(@dots(io.World, 50010));`);
  await page.click("#run");
  await page.waitForFunction(() => document.getElementById("output").textContent.endsWith("!"));
  assert.equal((await press(page, "stop")).output, `${".".repeat(50010)}!`);

  await write(page, loop('@io.printLine("tick tock tick.", io.World)'));
  const { status, output } = await press(page, "run");
  assert.match(status, /The output was cut/);
  assert(output === "tick tock tick.\n".repeat(1 << 16), `${output.length} letters`);
});

visit("memory and output have limits", async (page) => {
  await write(page, "grow(r) >< x => grow(r) ~ Big(x, Z, Z, Z, Z, Z, Z, Z, Z, Z, Z, Z); grow(r) ~ Z;");
  const grown = await press(page, "run");
  assert.match(grown.status, /the playground's limit/);
  assert.match(grown.messages, /memory|heap/);

  await write(page, "up(r) >< (int n) | n == 0 => r ~ [] | _ => r ~ n:w, w << up(n - 1); r << up(200000); r;");
  const { status, output } = await press(page, "run");
  assert.match(status, /The output was cut/);
  assert.equal(output.length, 1 << 20);
});

visit("a trace is stepped", async (page) => {
  await press(page, "trace");
  const trace = page.frameLocator("iframe");
  await trace.getByText("Step 0 of 12").waitFor();
  await trace.locator("#next").click();
  await trace.getByText("Step 1 of 12").waitFor();
  await trace.locator("#last").click();
  await trace.getByText("r ~ [1,2,3,4]").waitFor();
});

visit("the proofs and the picture are those of the command line", async (page) => {
  const example = join(ROOT, "examples/paper/insertion_sort.in");
  const cli = (...words) => execFileSync(REKNIT, [...words, "-"], { encoding: "utf8", input: readFileSync(example) });
  const { output } = await press(page, "prove");
  // The page has no flags to advise.
  const verdicts = cli("check", "--in-place").replace(/^`--entry.*\n/m, "");
  assert.equal(output, `${verdicts}\n${cli("explain")}`.replaceAll("<stdin>", "playground.in"));

  await press(page, "draw");
  await page.check("#plain");
  await page.waitForSelector("#results[aria-busy=false]");
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#download")]);
  assert.equal(readFileSync(await download.path(), "utf8"), cli("draw", "--plain").replace("&lt;stdin&gt;", "playground.in"));
});

visit("a shared link holds the program, and its text stays text", async (page) => {
  const text = 'r ~ Shared("<b id=bold>é😀</b> </script>");\nr; <i id=slanted>';
  await write(page, text);
  await page.click("#share");
  await page.waitForSelector("#link");
  const other = await page.context().newPage();
  await write(page, "// The draft, which the link does not replace.");
  await other.goto(await page.inputValue("#link"));
  await other.getByText("This program came with the link.").waitFor();
  assert.equal(await source(other), text);
  assert.match((await press(other, "run")).messages, /<i id=slanted>/);
  assert.equal(await other.locator("#bold, #slanted").count(), 0);
  await other.selectOption("#examples", { index: 0 });
  assert.match(await source(other), /The draft/);

  await write(other, text.split("\n")[0]);
  await press(other, "trace");
  await other.frameLocator("iframe").getByText("Step 0 of 0").waitFor();
  assert.match(await other.frameLocator("iframe").locator("header code").textContent(), /<b id=bold>/);
});

visit(
  "a link of the first version opens, and one that cannot be read says so",
  async (page) => {
    await page.getByText("This program came with the link.").waitFor();
    assert.equal((await press(page, "run")).output, "42\n");
    await page.goto(`${PAGE}#v1=K1KwsVHwLc3R`);
    await page.getByText("This link is damaged").waitFor();
    await page.goto(`${PAGE}#v1`);
    await page.getByText("This link is cut short").waitFor();
    await page.goto(PAGE + LINK.replace("=", "%3D"));
    await page.getByText("This program came with the link.").waitFor();
    await page.goto(`${PAGE}#v99=abc`);
    await page.getByText("needs a newer playground").waitFor();
    assert.equal(await source(page), "r << Mul(6, 7); r; // é");
  },
  LINK,
);
