// Does one job after another, off the page's thread.

import init, { check, draw, input, prove, run, signature, steer, trace } from "../../target/playground/bindings/reknit.js";
import type { Answer, Job, Reply, Request } from "./protocol.ts";

function reply(message: Reply): void {
  postMessage(message);
}

const PROGRESS_MS = 100;
let lastProgress = 0;

// A run calls these.
Object.assign(globalThis, {
  printed: (printed: string): void => reply({ printed }),
  progressed: (interactions: number): void => {
    if (performance.now() - lastProgress < PROGRESS_MS) return;
    lastProgress = performance.now();
    reply({ interactions });
  },
});

const JOBS: Record<Job, (source: string) => string> = {
  check,
  input,
  run,
  trace,
  prove,
  draw: (source) => draw(source, false),
  "draw-plain": (source) => draw(source, true),
};

function perform({ job, source }: Request): string {
  if (typeof job === "string") return JOBS[job](source);
  return "order" in job ? steer(source, job.order) : signature(source, job.signatureAt);
}

async function serve(request: Request): Promise<void> {
  try {
    await init({ module_or_path: request.module });
    reply({ answer: JSON.parse(perform(request)) as Answer });
  } catch (error) {
    reply({ crash: String(error) });
  }
}

addEventListener("message", (event: MessageEvent<Request>) => void serve(event.data));
