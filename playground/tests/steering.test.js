// Stepping by hand, and the size of pictures.

import assert from "node:assert/strict";

import { press, visit, write } from "./visitor.js";

const FIB = "fib(r) >< (int n) | n < 2 => r ~ n | _ => a << fib(n - 1), b << fib(n - 2), r << Add(a, b); r << fib(5);";

visit("a net is stepped by hand in two orders to the same result", async (page) => {
  await write(page, FIB);
  await page.evaluate(() => addEventListener("message", () => (window.asked = (window.asked ?? 0) + 1)));
  await press(page, "trace");
  const trace = page.frameLocator("iframe");
  await trace.getByText("Step 0 of 29").waitFor();
  await trace.locator("#speed").selectOption("100");
  const reach = async (step) => {
    await trace.getByText(`Step ${step} of ${step}`).waitFor();
    await trace.locator("#stage[aria-busy=false]").waitFor();
  };
  const orders = [];
  for (const end of ["first", "last"]) {
    for (let step = 1; step <= 29; step++) {
      await (step === 1 ? trace.locator(".node[data-ready=true]") : trace.locator("#pairs button"))[end]().click();
      await reach(step);
    }
    assert.equal(await trace.locator("#equations").textContent(), "r ~ 5");
    orders.push(await trace.locator("#order").textContent());
    await trace.locator("#undo").click();
    await reach(28);
    await trace.locator("#first").click();
    await trace.getByText("Step 0 of 28").waitFor();
  }
  assert.notEqual(orders[0], orders[1]);
  assert(await page.evaluate(() => window.asked > 0), "the page has gone past the moves that it held");
});

visit("a wide picture keeps the size of its text, and can be zoomed", async (page) => {
  await page.selectOption("#examples", "nbody.in");
  await press(page, "draw");
  const scale = () => page.locator("#picture").evaluate((image) => image.decode().then(() => image.width / image.naturalWidth));
  assert.equal(await scale(), 1);
  await page.click("#smaller");
  assert.equal((await scale()).toFixed(2), "0.80");
  await page.click("#larger");
  await page.click("#larger");
  assert.equal((await scale()).toFixed(2), "1.25");
});
