// Colours for the editor.

import { HighlightStyle, StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { tags } from "@lezer/highlight";

interface State {
  isInComment: boolean;
}

/** The first pattern that matches names the token. A word that is not reserved is a keyword only by what follows it. */
const TOKENS: [RegExp, string | null][] = [
  [/^(\/\/|#!).*/, "comment"],
  [/^\(\s*\*\s*[LR]\s*\)/, "meta"],
  [/^"(?:[^"\\]|\\.)*"?|^'(?:[^'\\]|\\[^']*)'/, "string"],
  [/^\d\w*(?:\.\d\w*)?(?:(?<=e)[-+]\d+)?/, "number"],
  [/^in\s+place(?=\s+[A-Za-z])|^plus(?=\s+\d)|^with\s+stack(?=\s*;)/, "keyword"],
  [
    /^(?:and|const|else|end|exit|free|if|ifce|in|int|interface|let|memstat|not|or|prnat|rand|then|use|where)(?![\w'.])/,
    "keyword",
  ],
  [/^(?:dup|float|number|as)(?=\s+[a-z])/, "keyword"],
  [/^(?:match|is)(?=\s+[\w@%(["'-])|^test(?=\s*")|^type(?=\s+[A-Z])/, "keyword"],
  [/^(?:[a-z][\w']*\.)*[A-Z][\w'.]*/, "typeName"],
  [/^@\s*[A-Za-z][\w'.]*|^%[A-Za-z][\w'.]*|^[a-z][\w'.]*(?=\s*\()/, "variableName.function"],
  [/^[a-z][\w'.]*/, "variableName"],
  [/^(?:><|=>|<<|~|::|->|_|\|(?!\|))/, "operator"],
  [/^(?:\|\||\s+|.)/, null],
];

function token(stream: StringStream, state: State): string | null {
  if (state.isInComment || stream.match("/*")) {
    state.isInComment = !stream.match(/^.*?\*\//);
    if (state.isInComment) stream.skipToEnd();
    return "comment";
  }
  const found = TOKENS.find(([pattern]) => stream.match(pattern));
  if (!found) stream.next();
  return found?.[1] ?? null;
}

const colours = HighlightStyle.define([
  { tag: tags.comment, class: "comment" },
  { tag: [tags.keyword, tags.operator], class: "keyword" },
  { tag: [tags.number, tags.string, tags.meta], class: "literal" },
  { tag: tags.typeName, class: "constructor" },
  { tag: tags.function(tags.variableName), class: "function" },
]);

export const language: Extension = [
  StreamLanguage.define<State>({
    startState: () => ({ isInComment: false }),
    token,
    languageData: {
      commentTokens: { line: "//", block: { open: "/*", close: "*/" } },
      closeBrackets: { brackets: ["(", "[", "{", '"'] },
    },
  }),
  syntaxHighlighting(colours),
];
