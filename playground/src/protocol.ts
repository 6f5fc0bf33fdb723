// What the page and its workers say to each other. `crates/playground` writes the answers.

export type Job = "check" | "input" | "run" | "trace" | "draw" | "draw-plain" | "prove";

/** A job, a question for the signature of the function at a place, or one for the moves along an order of pairs. */
export type Task = Job | { signatureAt: number } | { order: string };

/** An edit that mends a problem. */
export interface Mend {
  title: string;
  from: number;
  to: number;
  insert: string;
}

/** A diagnostic, by its place in the editor. */
export interface Problem {
  from: number;
  to: number;
  severity: "error" | "warning";
  message: string;
  mends: Mend[];
}

export interface Answer {
  /** Text, SVG or HTML, as the job has it. */
  body: string;
  summary: string;
  /** Where the part of the text starts that the body shows. */
  line?: number | null;
  /** Errors and warnings, as the command line shows them. */
  messages: string;
  problems: Problem[];
}

export interface Request {
  module: WebAssembly.Module;
  job: Task;
  source: string;
}

/** What a run tells on its way. The interactions are those of the net that is being reduced. */
export type News = { printed: string } | { interactions: number };

export type Reply = News | { answer: Answer } | { crash: string };
