// What a newcomer meets: the first screen, the tour, messages, a phone, the dark, and the keys.

import assert from "node:assert/strict";

import { ENDLESS, press, source, visit, write } from "./visitor.js";

const PHONE = { viewport: { width: 390, height: 760 }, hasTouch: true, isMobile: true };

/** Whether the middle of an element's first line is on the screen, with nothing over it. */
function isInView(locator) {
  return locator.evaluate((element) => {
    const { left, top, width } = element.getBoundingClientRect();
    return element.contains(document.elementFromPoint(left + width / 2, top + 6));
  });
}

const svgOf = (page) => page.locator("#input-net").evaluate((image) => [image.src, image.naturalWidth]);

for (const [screen, device] of [["wide", {}], ["narrow", PHONE]]) {
  visit(`the first screen, ${screen}, says what this is, and shows the input`, async (page) => {
    assert.equal(await page.textContent(".cm-line.input"), "IS(r) ~ [2, 4, 1, 3];");
    await page.waitForFunction(() => document.getElementById("input-net").naturalWidth > 0);
    assert.match(await page.textContent("#welcome"), /Reknit runs interaction nets[^]*on line 12 /);
    assert.deepEqual(await page.locator("#welcome dt").allTextContents(), ["><", "=>", "~"]);
    for (const part of ["#welcome h2", "#input-net", "#tour-start"]) assert(await isInView(page.locator(part)), part);
    const [before] = await svgOf(page);
    await write(page, "\nr ~ [1];");
    await page.waitForSelector("#input-line:text-is('2')");
    assert.notEqual((await svgOf(page))[0], before);
    await press(page, "run");
    assert.equal(await page.locator("#welcome:visible, .cm-line.input").count(), 0);
  }, "", device);
}

visit("each step of the tour does what it says, from a first rule to a contract", async (page) => {
  const result = async (button) => {
    const { output, messages } = await press(page, button.toLowerCase());
    if (button !== "Trace") return messages ? "an error" : output;
    await page.frameLocator("iframe").getByText("Step 0 of").waitFor();
    return page.frameLocator("iframe").locator("#ending").textContent();
  };
  await page.click("#tour-start");
  const titles = [];
  for (;;) {
    titles.push(await page.textContent("#tour h2"));
    const [button, from, to, promised] = await page.locator("#tour .task :is(kbd, del, ins, samp)").allTextContents();
    assert(!(await result(button)).includes(promised), promised);
    const parts = (await source(page)).split(from);
    assert.equal(parts.length, 2, from);
    await write(page, parts.join(to));
    const after = await result(button);
    assert(after.includes(promised), `${promised} is not in ${after}`);
    if (await page.isDisabled("#tour-next")) break;
    await page.click("#tour-next");
  }
  assert.deepEqual([titles[0], titles.length, titles.at(-1)], ["A first rule", 6, "A contract"]);
  await page.reload();
  await page.click("#tour-back");
  assert.equal(await page.textContent("#tour-place"), "Step 5 of 6");
  await page.selectOption("#examples", "fib.in");
  assert(await page.isHidden("#tour"));
});

visit("no result stays beside another program, and a run does not go on", async (page) => {
  const shown = () => page.locator("#results > :visible").count();
  for (const button of ["run", "prove", "draw", "trace"]) {
    for (const leave of [() => page.selectOption("#examples", "paper/add.in"), () => write(page, "r ~ 1; r;")]) {
      await press(page, button);
      assert((await shown()) > 0, button);
      await leave();
      assert.equal(await shown(), 0, button);
    }
  }
  await write(page, ENDLESS);
  const [worker] = await Promise.all([page.waitForEvent("worker"), page.click("#run")]);
  await page.waitForSelector("#output:text('1')");
  await Promise.all([worker.waitForEvent("close"), page.selectOption("#examples", "fib.in")]);
  assert.deepEqual([await shown(), await page.isDisabled("#stop")], [0, true]);
});

visit("a run counts as it goes, and one that fails says so, with its error in view", async (page) => {
  await write(page, ENDLESS);
  await page.click("#run");
  const counting = page.locator("#status", { hasText: /^Working… [\d,]+ interactions, [\d.]+ s$/ });
  const [, first] = (await counting.textContent()).split(" ");
  await counting.filter({ hasNotText: first }).waitFor();

  await write(page, "use list; xs << list.range(0, 5000); xs; r << Div(1, 0);");
  assert.match((await press(page, "run")).status, /^The run failed after [\d,]+ interactions\.$/);
  assert(await isInView(page.locator("#error")));
  assert(await isInView(page.locator("#status.failed")));
});

visit("no message advises a flag", async (page) => {
  for (const [text, advice] of [
    ["r << Mul(4611686018427387903, 2);", /help: integers go from -\d+ to \d+\n/],
    ["f(r) >< Z => r ~ 1 + N;", /help: .*`const N = 1;`\n/],
    ["f(r) >< (int n) => r ~ n; r << f(SIZE);", /help: .*`const SIZE = 10;`\n/],
  ]) {
    await write(page, text);
    const { messages } = await press(page, "run");
    assert.match(`${messages}\n`, advice);
    assert.doesNotMatch(messages, /`-[-d]/);
  }
  await write(page, ENDLESS);
  await press(page, "trace");
  assert.doesNotMatch(await page.frameLocator("iframe").getByText("Cut after").first().textContent(), /--/);
});

visit("typing over a selected line of 1,000 numbers does not lay it out for each", async (page) => {
  const numbers = Array.from({ length: 1000 }, (_, index) => index).join(", ");
  const tools = await page.context().newCDPSession(page);
  await tools.send("Performance.enable");
  const layouts = async () => (await tools.send("Performance.getMetrics")).metrics.find(({ name }) => name === "LayoutCount").value;
  const compose = async () => {
    await tools.send("Input.imeSetComposition", { text: "´", selectionStart: 1, selectionEnd: 1 });
    await page.keyboard.insertText("é");
  };
  for (const [type, expected] of [
    [() => page.keyboard.press("7"), "7"],
    [() => page.keyboard.press("["), `[${numbers}]`],
    [compose, "é"],
  ]) {
    await write(page, numbers);
    await page.keyboard.press("ControlOrMeta+a");
    const before = await layouts();
    await type();
    assert.equal(await source(page), expected);
    assert((await layouts()) - before < 100, expected);
  }
});

visit("on a phone nothing sticks out, a tap shows a message, and the whole example can be reached", async (page) => {
  const overflows = () => page.evaluate(() =>
    ["html", "main", "#messages", ".cm-scroller"].filter((name) => {
      const { scrollWidth, clientWidth } = document.querySelector(name);
      return scrollWidth > Math.min(clientWidth, 390);
    }));
  for (const button of ["draw", "prove", "trace"]) {
    await press(page, button);
    assert.deepEqual(await overflows(), [], button);
    assert(await isInView(page.locator("#results")), button);
  }
  for (const text of ["// Insertion sort", "IS(r) ~ [2, 4, 1, 3];"]) {
    const line = page.locator(".cm-line", { hasText: text });
    await line.scrollIntoViewIfNeeded();
    assert(await isInView(line), text);
  }
  assert(await page.locator(".cm-scroller").evaluate((box) => box.scrollHeight <= box.clientHeight));

  await write(page, "zero(r) >< S(lost) => r ~ Z;");
  await press(page, "run");
  assert.deepEqual(await overflows(), []);
  assert(await isInView(page.locator("#error")));
  await page.tap(".cm-lintRange-error");
  const message = page.locator(".cm-diagnostic", { hasText: "`lost` is not used" });
  await message.waitFor({ timeout: 20_000 });
  await page.waitForFunction(() => {
    const { left, right, top } = document.querySelector(".cm-diagnostic").getBoundingClientRect();
    return left >= 0 && right <= 390 && top >= 0;
  });
  assert(await isInView(message));
}, "", PHONE);

visit("Find can be read in the dark", async (page) => {
  await page.press(".cm-content", "ControlOrMeta+f");
  const contrasts = await page.locator(".cm-search :is(.cm-textfield, button, label)").evaluateAll((controls) => {
    const light = (colour) => {
      const [red, green, blue] = colour.match(/[\d.]+/g).map((part) => (part / 255) ** 2.2);
      return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
    };
    const ground = (element) => {
      const { backgroundColor, backgroundImage } = getComputedStyle(element);
      if (backgroundImage !== "none") return backgroundImage;
      return backgroundColor === "rgba(0, 0, 0, 0)" ? ground(element.parentElement) : backgroundColor;
    };
    return controls.map((control) => light(getComputedStyle(control).color) / light(ground(control)));
  });
  assert(contrasts.length >= 8 && contrasts.every((contrast) => contrast >= 4.5), String(contrasts));
}, "", { colorScheme: "dark" });

visit("after Trace the arrow keys step at once, and Space presses the button that has the focus", async (page) => {
  await press(page, "trace");
  const trace = page.frameLocator("iframe");
  await trace.getByText("Step 0 of 12").waitFor();
  await page.keyboard.press("ArrowRight");
  await trace.getByText("Step 1 of 12").waitFor();
  await trace.locator("#back").press("Space");
  await trace.getByText("Step 0 of 12").waitFor();
  assert.equal(await trace.locator("#play").textContent(), "Play");
});
