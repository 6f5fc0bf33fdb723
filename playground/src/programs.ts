// The list of programs: the user's own, and the examples. It knows which of them the editor shows.

import { TOUR } from "./guide.ts";
import { element } from "./results.ts";
import { type Kept, Shelf } from "./shelf.ts";

/** The build puts in the programs of `examples/`, by their paths. */
declare const EXAMPLES: Record<string, string>;

const FIRST_EXAMPLE = "paper/insertion_sort.in";
const GIVEN: Record<string, string> = { ...EXAMPLES, ...Object.fromEntries(TOUR.map((step) => [step.name, step.source])) };

export interface Opened {
  /** What the program started from. */
  name: string;
  source: string;
  /** Whether it is what a newcomer sees. */
  isFirst: boolean;
}

interface Shown {
  /** Its value in the list, if it is there. */
  key: string | undefined;
  name: string;
  source: string;
}

function exampleName(path: string): string {
  return path.replace(/\.in$/, "");
}

function label({ name, edited }: Kept): string {
  const time = new Date(edited).toLocaleString([], { dateStyle: "medium", timeStyle: "medium" });
  return edited > 0 ? `${name}, ${time}` : name;
}

export class Programs {
  private readonly list = element("examples", HTMLSelectElement);
  private readonly own = element("own", HTMLOptGroupElement);
  private readonly remove = element("delete", HTMLButtonElement);
  private readonly warning = element("unsaved", HTMLElement);
  private readonly shelf = new Shelf();
  private shown: Shown = { key: undefined, name: "", source: "" };
  private readonly load: (program: Opened) => void;
  private readonly left: () => void;

  /** `load` puts a program in the editor, and `left` hears that the user has turned to another. */
  constructor(load: (program: Opened) => void, left: () => void) {
    this.load = load;
    this.left = left;
    const examples = Object.keys(EXAMPLES).map((path) => new Option(exampleName(path), path));
    element("given", HTMLOptGroupElement).append(...examples);
    element("lessons", HTMLOptGroupElement).append(...TOUR.map(({ name }) => new Option(name)));
    this.list.onchange = (): void => this.choose(this.list.value);
    this.remove.onclick = (): void => {
      if (this.shown.key === undefined || !confirm("Delete this program for good?")) return;
      left();
      this.shelf.remove(this.shown.key);
      this.openLatest();
    };
    addEventListener("storage", () => this.refresh());
    addEventListener("beforeunload", (event) => {
      if (this.shelf.hasUnsaved) event.preventDefault();
    });
    this.openLatest();
  }

  choose(key: string): void {
    this.left();
    this.open(key);
  }

  /** Shows a program that is kept only once it is edited. */
  openLinked(source: string): void {
    this.show({ key: undefined, name: "from a link", source });
  }

  /** The first edit of an example, or of what came with a link, makes a new program. */
  keep(source: string): void {
    const { key, name, source: before } = this.shown;
    this.shown = { key: this.shelf.save(key, before, { source, name, edited: Date.now() }), name, source };
    this.refresh();
  }

  private openLatest(): void {
    this.open(this.shelf.all()[0]?.[0] ?? FIRST_EXAMPLE);
  }

  private open(key: string): void {
    const example = GIVEN[key];
    const program = example === undefined ? this.shelf.get(key) : { name: exampleName(key), source: example };
    if (program) this.show({ key, name: program.name, source: program.source });
    else this.refresh();
  }

  private show(shown: Shown): void {
    this.shown = shown;
    this.load({ name: shown.name, source: shown.source, isFirst: shown.key === FIRST_EXAMPLE });
    this.refresh();
  }

  private refresh(): void {
    const kept = this.shelf.all();
    // If another tab has changed the program, the list no longer has this text, and the change can be chosen.
    const isOwn = kept.some(([key, { source }]) => key === this.shown.key && source === this.shown.source);
    this.own.replaceChildren(...kept.map(([key, program]) => new Option(label(program), key)));
    this.own.hidden = kept.length === 0;
    const key = this.shown.key ?? "";
    this.list.value = isOwn || key in GIVEN ? key : "";
    this.remove.hidden = !isOwn;
    this.warning.hidden = !this.shelf.hasUnsaved;
  }
}
