// What a newcomer is told: the welcome beside the first example, and the tour.

import { Engine } from "./engine.ts";
import { element, showSvg } from "./results.ts";

const REDRAW_DELAY_MS = 250;

/** The steps of `tour.html`, each with its program. */
export const TOUR = Array.from(element("steps", HTMLTemplateElement).content.children, (article, index) => {
  const program = article.querySelector("pre");
  program?.remove();
  const name = `tour ${index + 1}: ${article.querySelector("h2")?.textContent ?? ""}`;
  return { name, article, source: program?.textContent ?? "" };
});

export class Tour {
  private readonly panel = element("tour", HTMLElement);
  private readonly back = element("tour-back", HTMLButtonElement);
  private readonly next = element("tour-next", HTMLButtonElement);
  private index = -1;

  /** `open` turns to the program of this name. */
  constructor(open: (name: string) => void) {
    const go = (index: number): void => {
      const step = TOUR[index];
      if (step) open(step.name);
    };
    for (const id of ["tour-start", "tour-open"]) element(id, HTMLButtonElement).onclick = (): void => go(0);
    this.back.onclick = (): void => go(this.index - 1);
    this.next.onclick = (): void => go(this.index + 1);
  }

  /** An edited program keeps the name of what it started from, and so its step. */
  follow(name: string): void {
    this.index = TOUR.findIndex((step) => step.name === name);
    const step = TOUR[this.index];
    this.panel.hidden = !step;
    if (step) element("tour-step", HTMLElement).replaceChildren(step.article);
    element("tour-place", HTMLElement).textContent = `Step ${this.index + 1} of ${TOUR.length}`;
    this.back.disabled = this.index === 0;
    this.next.disabled = this.index === TOUR.length - 1;
  }
}

/** Its picture follows the text, until the first job takes the room. */
export class Welcome {
  private readonly panel = element("welcome", HTMLElement);
  private readonly figure = element("input", HTMLElement);
  private readonly engine = new Engine();
  private readonly point: (line: number | undefined) => void;
  private timer: ReturnType<typeof setTimeout> | undefined;

  /** `point` marks the line of the input in the editor. */
  constructor(point: (line: number | undefined) => void) {
    this.point = point;
  }

  show(source: string): void {
    this.panel.hidden = false;
    clearTimeout(this.timer);
    void this.draw(source);
  }

  edited(source: string): void {
    if (this.panel.hidden) return;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.draw(source), REDRAW_DELAY_MS);
  }

  hide(): void {
    if (this.panel.hidden) return;
    this.panel.hidden = true;
    clearTimeout(this.timer);
    this.engine.stop();
    this.point(undefined);
  }

  private async draw(source: string): Promise<void> {
    const answer = await this.engine.ask("input", source);
    if (!answer || this.panel.hidden) return;
    this.figure.style.visibility = answer.body ? "visible" : "hidden";
    if (answer.body) showSvg(element("input-net", HTMLImageElement), answer.body);
    element("input-line", HTMLElement).textContent = String(answer.line ?? "");
    this.point(answer.line ?? undefined);
  }
}
