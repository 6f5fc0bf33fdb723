// The editor, which checks its text as it changes.

import { type Diagnostic, lintGutter, linter, setDiagnostics } from "@codemirror/lint";
import { EditorState, type Extension, Prec } from "@codemirror/state";
import { EditorView, keymap } from "@codemirror/view";
import { basicSetup } from "codemirror";

import { Engine } from "./engine.ts";
import { language } from "./language.ts";
import type { Problem } from "./protocol.ts";

const CHECK_DELAY_MS = 250;

export interface Listeners {
  /** The user has changed the text. */
  edited: () => void;
  run: () => void;
}

/** A mend has its place only in the text that was checked, so in any other it does nothing. */
function diagnostics(source: string, problems: Problem[]): Diagnostic[] {
  return problems.map(({ mends, ...problem }) => ({
    ...problem,
    actions: mends.map(({ title, ...changes }) => ({
      name: title,
      apply: (view): void => {
        if (view.state.doc.toString() === source) view.dispatch({ changes });
      },
    })),
  }));
}

export class Editor {
  private readonly view: EditorView;
  private readonly extensions: Extension;
  private readonly checker: Engine = new Engine();
  /** What a job has found, for as long as the text stays as it was. */
  private found: { source: string; problems: Problem[] } | undefined;

  constructor(parent: Element, listeners: Listeners) {
    const run = (): boolean => (listeners.run(), true);
    this.extensions = [
      basicSetup,
      language,
      lintGutter(),
      linter(() => this.check(), { delay: CHECK_DELAY_MS }),
      Prec.highest(keymap.of([{ key: "Mod-Enter", run }])),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "The program" }),
      EditorView.updateListener.of(({ docChanged }) => {
        if (docChanged) listeners.edited();
      }),
    ];
    this.view = new EditorView({ parent, extensions: this.extensions });
  }

  get source(): string {
    return this.view.state.doc.toString();
  }

  /** Shows another program. Its history starts here, so that no undo can bring in the text of the last one. */
  load(source: string): void {
    this.view.setState(EditorState.create({ doc: source, extensions: this.extensions }));
    this.view.dispatch({ scrollIntoView: true });
  }

  /** Marks the problems that a job has found in this text. */
  mark(source: string, problems: Problem[]): void {
    this.found = { source, problems };
    if (source === this.source) this.view.dispatch(setDiagnostics(this.view.state, diagnostics(source, problems)));
  }

  private async check(): Promise<Diagnostic[]> {
    const source = this.source;
    const answer = await this.checker.ask("check", source);
    const found = this.found?.source === source ? this.found.problems : [];
    return diagnostics(source, found.length > 0 ? found : (answer?.problems ?? []));
  }
}
