// The built page in headless Firefox, over WebDriver.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";

const PAGE = pathToFileURL(resolve(import.meta.dirname, "../../target/playground/index.html")).href;
const [CONTROL, RELEASE, RIGHT] = ["\uE009", "\uE000", "\uE014"];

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
  const act = async (selector, action, body = {}) => send(`/element/${Object.values(await find(selector))[0]}/${action}`, body);
  const shows = async (selector, expected) => {
    const script = "return document.querySelector(arguments[0])?.textContent";
    let text;
    for (let tries = 0; tries < 1200 && text !== expected; tries++) {
      text = await send("/execute/sync", { script, args: [selector] });
      await sleep(100);
    }
    assert.equal(text, expected);
  };
  const program = "r << Add(40, 2); r;";

  await send("/url", { url: PAGE });
  await shows("#input-line", "10");
  await act(".cm-content", "click");
  await act(".cm-content", "value", { text: `${CONTROL}a${RELEASE}${program}` });
  await shows(".cm-content", program);
  await act("#run", "click");
  await shows("#output", "42\n");

  await act("#trace", "click");
  await send("/frame", { id: await find("iframe") });
  await shows("#step", "Step 0 of 2");
  const actions = ["keyDown", "keyUp"].map((type) => ({ type, value: RIGHT }));
  await send("/actions", { actions: [{ type: "key", id: "keyboard", actions }] });
  await shows("#step", "Step 1 of 2");

  await send("/refresh", {});
  await shows(".cm-content", program);
});
