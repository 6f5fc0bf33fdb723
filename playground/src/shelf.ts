// The programs that the user has edited, in the browser's storage. Each has a key of its own, so that no tab
// writes over what another has saved. People rely on these, so a new format gets a new number, and the old are still read.

const PREFIX = "reknit-playground-v2:";
/** The first format: the text of one program. */
const FIRST_KEY = "reknit-playground-draft";

export interface Kept {
  source: string;
  /** What the user started from. */
  name: string;
  /** In milliseconds since 1970. */
  edited: number;
}

function parse(json: string | null): Kept | undefined {
  try {
    const { source, name, edited } = JSON.parse(json ?? "") as Record<string, unknown>;
    const isWhole = typeof source === "string" && typeof name === "string" && typeof edited === "number";
    return isWhole ? { source, name, edited } : undefined;
  } catch {
    return undefined;
  }
}

function newKey(): string {
  return PREFIX + crypto.getRandomValues(new Uint32Array(2)).join("-");
}

export class Shelf {
  /** What storage has refused. It lasts as long as this page. */
  private readonly unsaved = new Map<string, Kept>();

  /** A program of the first format is moved. If there is no room for that, it is read where it is. */
  constructor() {
    const first = this.get(FIRST_KEY);
    if (first && this.store(newKey(), { ...first, edited: Date.now() })) this.remove(FIRST_KEY);
  }

  get hasUnsaved(): boolean {
    return this.unsaved.size > 0;
  }

  get(key: string): Kept | undefined {
    return this.unsaved.get(key) ?? this.stored(key);
  }

  /** With their keys, and the last edited first. */
  all(): [string, Kept][] {
    const keys = new Set(this.unsaved.keys());
    try {
      for (const key of Object.keys(localStorage)) keys.add(key);
    } catch {
      // Storage is refused, which the first edit tells.
    }
    const found = [...keys].map((key): [string, Kept | undefined] => [key, this.get(key)]);
    return found.filter((entry): entry is [string, Kept] => !!entry[1]).sort(([, a], [, b]) => b.edited - a.edited);
  }

  /** Replaces the program at a key only if it is still the text that was edited. Else it adds one. Returns its key. */
  save(key: string | undefined, before: string, program: Kept): string {
    const place = key?.startsWith(PREFIX) && this.get(key)?.source === before ? key : newKey();
    if (this.store(place, program)) this.unsaved.delete(place);
    else this.unsaved.set(place, program);
    return place;
  }

  remove(key: string): void {
    this.unsaved.delete(key);
    if (this.stored(key)) localStorage.removeItem(key);
    // There may be room now.
    for (const [other, program] of this.unsaved) if (this.store(other, program)) this.unsaved.delete(other);
  }

  private stored(key: string): Kept | undefined {
    try {
      const text = localStorage.getItem(key);
      if (key === FIRST_KEY && text !== null) return { source: text, name: "your program", edited: 0 };
      return key.startsWith(PREFIX) ? parse(text) : undefined;
    } catch {
      return undefined;
    }
  }

  private store(key: string, program: Kept): boolean {
    try {
      localStorage.setItem(key, JSON.stringify(program));
      return true;
    } catch {
      return false;
    }
  }
}
