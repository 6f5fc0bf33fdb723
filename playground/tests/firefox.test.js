// The built page in headless Firefox, over WebDriver.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";

const PAGE = pathToFileURL(resolve(import.meta.dirname, "../../target/playground/index.html")).href;
const [CONTROL, RIGHT] = ["\uE009", "\uE014"];

const isInstalled = (name) => spawnSync(name, ["--version"]).status === 0;
const hasTools = isInstalled("geckodriver") && ["firefox-esr", "firefox"].some(isInstalled);
assert(hasTools || !process.env.REKNIT_REQUIRE_TOOLS, "this test needs Firefox and `geckodriver`");
const skip = !hasTools && "Firefox or `geckodriver` is not installed";

/** Starts a browser for the length of a test. Gives a function that sends it a command. */
async function firefox(context) {
  const driver = spawn("geckodriver", ["--port=0", "--websocket-port=0"], { stdio: ["ignore", "pipe", "ignore"] });
  let address = await new Promise((found) => {
    createInterface(driver.stdout).on("line", (line) => line.includes("Listening on") && found(line.split(" ").at(-1)));
  });
  const send = async (path, body, method = "POST") => {
    const headers = { "Content-Type": "application/json" };
    const response = await fetch(`http://${address}${path}`, { method, headers, body: body && JSON.stringify(body) });
    const { value } = await response.json();
    assert(response.ok, value?.message);
    return value;
  };
  context.after(() => send("", undefined, "DELETE").finally(() => driver.kill()));
  const options = { args: ["-headless"], prefs: { "network.dns.disabled": true } };
  const alwaysMatch = { "moz:firefoxOptions": options, timeouts: { implicit: 120_000 } };
  address += `/session/${(await send("/session", { capabilities: { alwaysMatch } })).sessionId}`;
  return send;
}

test("in Firefox a program is edited, run, traced and saved", { skip, timeout: 400_000 }, async (context) => {
  const send = await firefox(context);
  const find = (value) => send("/element", { using: "css selector", value });
  const click = async (selector) => send(`/element/${Object.values(await find(selector))[0]}/click`, {});
  /** Each chord is some keys that are held together. */
  const type = (...chords) => {
    const actions = chords.flatMap((chord) => ["keyDown", "keyUp"].flatMap((type) => [...chord].map((value) => ({ type, value }))));
    return send("/actions", { actions: [{ type: "key", id: "keyboard", actions }] });
  };
  const shows = async (selector, expected) => {
    const script = "return document.querySelector(arguments[0])?.textContent";
    let text;
    for (const end = Date.now() + 60_000; text !== expected && Date.now() < end; ) {
      text = await send("/execute/sync", { script, args: [selector] });
      await sleep(100);
    }
    assert.equal(text, expected);
  };
  const program = "r << Add(40, 2); r;";

  await send("/url", { url: PAGE });
  await shows("#input-line", "12");
  await click(".cm-content");
  await type(`${CONTROL}a`, ...program);
  await shows(".cm-content", program);
  await click("#run");
  await shows("#output", "42\n");

  await click("#trace");
  await send("/frame", { id: await find("iframe") });
  await shows("#step", "Step 0 of 2");
  await type(RIGHT);
  await shows("#step", "Step 1 of 2");

  await send("/refresh", {});
  await shows(".cm-content", program);
});
