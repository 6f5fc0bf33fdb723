// The pane beside the editor. What comes from a program is set as text, or shown where it has no rights.

import type { Answer, Job, News } from "./protocol.ts";

export function element<T extends HTMLElement>(id: string, kind: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new TypeError(`the page has no #${id}`);
  return found;
}

export function showSvg(image: HTMLImageElement, svg: string): void {
  URL.revokeObjectURL(image.src);
  image.src = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
}

const CLOCK_MS = 200;

export class Results {
  private readonly pane = element("results", HTMLElement);
  private readonly output = element("output", HTMLPreElement);
  private readonly messages = element("messages", HTMLPreElement);
  private readonly figure = element("figure", HTMLElement);
  private readonly picture = element("picture", HTMLImageElement);
  private readonly download = element("download", HTMLAnchorElement);
  private readonly status = element("status", HTMLElement);
  /** What has been printed since the last frame. */
  private pending = "";
  private interactions = 0;
  private clock: ReturnType<typeof setInterval> | undefined;

  clear(): void {
    this.rest();
    this.pending = this.output.textContent = this.messages.textContent = "";
    this.figure.hidden = true;
    this.pane.querySelector("iframe")?.remove();
    this.say("");
  }

  /** Clears the pane for a job. */
  begin(): void {
    this.clear();
    this.pane.ariaBusy = "true";
    this.interactions = 0;
    this.say("Working…");
    this.status.scrollIntoView({ block: "nearest" });
    const started = performance.now();
    this.clock = setInterval(() => {
      const count = this.interactions > 0 ? `${this.interactions.toLocaleString("en")} interactions, ` : "";
      this.say(`Working… ${count}${((performance.now() - started) / 1000).toFixed(1)} s`);
    }, CLOCK_MS);
  }

  /** A net may print far more often than the page can be laid out. */
  tell(news: News): void {
    if ("interactions" in news) this.interactions = news.interactions;
    else {
      if (!this.pending) requestAnimationFrame(() => this.showPrinted());
      this.pending += news.printed;
    }
  }

  say(text: string, hasFailed = false): void {
    this.status.textContent = text;
    this.status.classList.toggle("failed", hasFailed);
  }

  /** For what has no other place to be seen. */
  complain(text: string): void {
    this.say(text, true);
    this.status.scrollIntoView({ block: "nearest" });
  }

  /** No answer means that the job was stopped. */
  finish(job: Job, answer: Answer | undefined): void {
    this.showPrinted();
    this.rest();
    const hasFailed = /^error/m.test(answer?.messages ?? "");
    this.say(answer?.summary ?? "Stopped.", hasFailed);
    this.messages.textContent = answer?.messages ?? "";
    if (answer?.body) {
      if (job === "trace") this.showPage(answer.body);
      else if (job === "prove") this.output.append(answer.body);
      else this.showPicture(answer.body);
    }
    if (hasFailed) this.revealError();
    else this.pane.scrollIntoView({ block: "start" });
  }

  /** A picture starts at its own size, at which its text can be read. */
  zoom(factor: number): void {
    const { width, naturalWidth } = this.picture;
    this.picture.style.width = `${Math.min(Math.max(width * factor, naturalWidth / 10), naturalWidth * 5)}px`;
  }

  private rest(): void {
    clearInterval(this.clock);
    this.pane.ariaBusy = "false";
  }

  /** It may follow pages of output and of warnings. */
  private revealError(): void {
    const text = this.messages.textContent;
    const [start, error] = [text.search(/^error/m), document.createElement("span")];
    error.id = "error";
    error.textContent = text.slice(start);
    this.messages.replaceChildren(text.slice(0, start), error);
    error.scrollIntoView({ block: "start" });
  }

  private showPrinted(): void {
    if (this.pending) this.output.append(this.pending);
    this.pending = "";
  }

  private showPage(html: string): void {
    const frame = document.createElement("iframe");
    frame.title = "The last net, step by step";
    frame.sandbox.add("allow-scripts");
    frame.srcdoc = html;
    // The page has keys of its own.
    frame.onload = (): void => {
      if (!document.activeElement?.closest("#editor")) frame.contentWindow?.focus();
    };
    this.pane.append(frame);
  }

  private showPicture(svg: string): void {
    showSvg(this.picture, svg);
    this.picture.style.width = "";
    this.download.href = this.picture.src;
    this.figure.hidden = false;
  }
}
