// A worker that can be stopped at any moment.

import { fromBase64, inflate } from "./bytes.ts";
import type { Answer, News, Reply, Request, Task } from "./protocol.ts";

/** The build puts these in: the worker's script, and the deflated module in base 64. */
declare const WORKER_SCRIPT: string;
declare const PACKED_MODULE: string;

const script: string = URL.createObjectURL(new Blob([WORKER_SCRIPT], { type: "text/javascript" }));
const module: Promise<WebAssembly.Module> = inflate(fromBase64(PACKED_MODULE), Infinity).then((bytes) =>
  WebAssembly.compile(bytes),
);

export class Engine {
  private worker: Worker | undefined;
  /** Ends the job that is under way, if there is one. */
  private settle: ((answer: Answer | undefined) => void) | undefined;
  /** Counts the jobs and the stops, since either may come while the module is still being compiled. */
  private turn = 0;

  /** Stops any earlier job. The answer is undefined if this one is stopped in its turn. */
  async ask(job: Task, source: string, tell: (news: News) => void = () => {}): Promise<Answer | undefined> {
    if (this.settle) this.stop();
    const turn = ++this.turn;
    const request: Request = { module: await module, job, source };
    if (turn !== this.turn) return undefined;
    const worker = (this.worker ??= new Worker(script));
    return new Promise((resolve) => {
      const settle = (this.settle = (answer: Answer | undefined): void => {
        this.settle = undefined;
        resolve(answer);
      });
      const crash = (reason: string): void => {
        settle({ body: "", messages: "", problems: [], summary: `The browser could not finish this (${reason}).` });
        this.stop();
      };
      worker.onerror = (event): void => crash(event.message);
      worker.onmessage = ({ data }: MessageEvent<Reply>): void => {
        if ("answer" in data) settle(data.answer);
        else if ("crash" in data) crash(data.crash);
        else tell(data);
      };
      worker.postMessage(request);
    });
  }

  /** Also gives the worker's memory back. */
  stop(): void {
    this.turn++;
    if (this.worker) this.worker.onmessage = null;
    this.worker?.terminate();
    this.worker = undefined;
    this.settle?.(undefined);
  }
}
