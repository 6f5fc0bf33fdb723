// The editor, which checks its text as it changes.

import { type Diagnostic, forEachDiagnostic, lintGutter, linter, setDiagnostics } from "@codemirror/lint";
import { EditorState, type Extension, Prec, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, type Tooltip, activateHover, hoverTooltip, keymap } from "@codemirror/view";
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

const moveInput = StateEffect.define<DecorationSet>();
/** The line that the welcome points to. */
const input = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (marks, { effects, changes }) => effects.find((effect) => effect.is(moveInput))?.value ?? marks.map(changes),
  provide: (field) => EditorView.decorations.from(field),
});

/** A finger cannot hover. */
const tapShowsMessage = EditorView.domEventHandlers({
  click({ clientX: x, clientY: y }, view) {
    const place = view.posAtCoords({ x, y }, false);
    forEachDiagnostic(view.state, (_, from, to) => {
      const isOutside = (at: number): boolean => at < from || at > to;
      if (isOutside(place)) return;
      activateHover(view, place, place < to ? 1 : -1, { until: (change) => change.docChanged || isOutside(change.newSelection.main.head) });
    });
  },
});

/** Chromium lays the line out again for each coloured word that it deletes, so a selection is never left to it. */
const typingOverSelection = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    const { from, to, empty } = view.state.selection.main;
    if (inputType !== "insertText" || data === null || empty || view.composing) return false;
    const typed = () => view.state.update(view.state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
    if (!view.state.facet(EditorView.inputHandler).some((handle) => handle(view, from, to, data, typed))) view.dispatch(typed());
    return true;
  },
  compositionstart(_, view) {
    if (!view.state.selection.main.empty) view.dispatch(view.state.replaceSelection(""), { userEvent: "input.type" });
  },
});

export class Editor {
  private readonly view: EditorView;
  private readonly extensions: Extension;
  private readonly checker: Engine = new Engine();
  /** It is apart, since each question stops the one before it. */
  private readonly explainer: Engine = new Engine();
  /** What a job has found, for as long as the text stays as it was. */
  private found: { source: string; problems: Problem[] } | undefined;

  constructor(parent: Element, listeners: Listeners) {
    const run = (): boolean => (listeners.run(), true);
    this.extensions = [
      basicSetup,
      language,
      input,
      tapShowsMessage,
      typingOverSelection,
      lintGutter(),
      linter(() => this.check(), { delay: CHECK_DELAY_MS, hideOn: ({ docChanged }) => docChanged }),
      hoverTooltip((_, at) => this.signature(at), { hideOnChange: true }),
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

  /** Marks a line as the input, or none. */
  pointTo(line: number | undefined): void {
    const { doc } = this.view.state;
    const marks = line && line <= doc.lines ? [Decoration.line({ class: "input" }).range(doc.line(line).from)] : [];
    this.view.dispatch({ effects: moveInput.of(Decoration.set(marks)) });
  }

  /** Marks the problems that a job has found in this text. */
  mark(source: string, problems: Problem[]): void {
    this.found = { source, problems };
    if (source === this.source) this.view.dispatch(setDiagnostics(this.view.state, diagnostics(source, problems)));
  }

  private async signature(at: number): Promise<Tooltip | null> {
    const word = this.view.state.wordAt(at);
    if (!word) return null;
    const text = (await this.explainer.ask({ signatureAt: at }, this.source))?.body.trimEnd();
    if (!text) return null;
    const dom = Object.assign(document.createElement("pre"), { className: "signature", textContent: text });
    return { pos: word.from, end: word.to, above: true, create: () => ({ dom }) };
  }

  private async check(): Promise<Diagnostic[]> {
    const source = this.source;
    const answer = await this.checker.ask("check", source);
    const found = this.found?.source === source ? this.found.problems : [];
    return diagnostics(source, found.length > 0 ? found : (answer?.problems ?? []));
  }
}
