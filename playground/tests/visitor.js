// A visitor of the built page, in headless Chromium. It needs `./build` and `cargo build -p reknit`.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

export const ROOT = resolve(import.meta.dirname, "../..");
export const PAGE = pathToFileURL(join(ROOT, "target/playground/index.html")).href;
export const REKNIT = process.env.REKNIT ?? join(ROOT, "target/debug/reknit");
export const ENDLESS = "first ~ 1; first; loop(r) >< Z => loop(r) ~ Z; loop(r) ~ Z;";

const executablePath = ["chromium", "chromium-browser", "google-chrome"]
  .flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)))
  .find(existsSync);
assert(executablePath || !process.env.REKNIT_REQUIRE_TOOLS, "these tests need `chromium`");
const skip = !executablePath && "`chromium` is not installed";
const browser = executablePath && (await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] }));
after(() => browser?.close());

/** Runs a test on a fresh page, which must throw nothing and ask for nothing. */
export function visit(name, use, fragment = "", device = {}) {
  test(name, { skip }, async () => {
    const context = await browser.newContext({ viewport: { width: 1280, height: 720 }, ...device });
    context.setDefaultTimeout(120_000);
    const complaints = [];
    context.on("request", (request) => {
      if (!request.url().startsWith(PAGE) && !/^(blob|data):/.test(request.url())) complaints.push(request.url());
    });
    context.on("weberror", (error) => complaints.push(error.error().message));
    context.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
    const page = await context.newPage();
    await page.goto(PAGE + fragment);
    await use(page);
    assert.deepEqual(complaints, []);
    await context.close();
  });
}

export async function write(page, text) {
  await page.click(".cm-content");
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
}

export async function press(page, button) {
  await page.click(`#${button}`);
  await page.waitForSelector("#results[aria-busy=false]");
  const [status, output, messages] = await page.locator("#status, #output, #messages").allTextContents();
  return { status, output, messages };
}

export const source = async (page) => (await page.locator(".cm-line").allTextContents()).join("\n");
