// The pane beside the editor. What comes from a program is set as text, or shown where it has no rights.

import type { Answer, Job } from "./protocol.ts";

export function element<T extends HTMLElement>(id: string, kind: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new TypeError(`the page has no #${id}`);
  return found;
}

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

  /** Clears the pane for a job. */
  begin(): void {
    this.pane.ariaBusy = "true";
    this.pending = this.output.textContent = this.messages.textContent = "";
    this.figure.hidden = true;
    this.pane.querySelector("iframe")?.remove();
    this.say("Working…");
  }

  /** A net may print far more often than the page can be laid out. */
  print(text: string): void {
    if (!this.pending) requestAnimationFrame(() => this.showPrinted());
    this.pending += text;
  }

  say(text: string): void {
    this.status.textContent = text;
  }

  /** No answer means that the job was stopped. */
  finish(job: Job, answer: Answer | undefined): void {
    this.showPrinted();
    this.pane.ariaBusy = "false";
    this.say(answer?.summary ?? "Stopped.");
    this.messages.textContent = answer?.messages ?? "";
    if (!answer?.body) return;
    if (job === "trace") this.showPage(answer.body);
    else if (job === "prove") this.output.append(answer.body);
    else this.showPicture(answer.body);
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
    this.pane.append(frame);
  }

  private showPicture(svg: string): void {
    URL.revokeObjectURL(this.picture.src);
    this.picture.src = this.download.href = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
    this.figure.hidden = false;
  }
}
