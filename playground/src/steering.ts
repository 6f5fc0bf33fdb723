// Stepping by hand. The trace page holds a few moves, and asks here for more.

import { Engine } from "./engine.ts";

/** `source` gives the program that the page in the results shows. */
export function serveMoves(source: () => string): void {
  const engine = new Engine();
  addEventListener("message", (event: MessageEvent<{ order?: unknown } | null>) => {
    const [page, order] = [document.querySelector("iframe")?.contentWindow, event.data?.order];
    if (!page || event.source !== page || typeof order !== "string") return;
    void engine.ask({ order }, source()).then((answer) => page.postMessage({ moves: answer?.body ?? "" }, "*"));
  });
}
