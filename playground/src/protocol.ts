// What the page and its workers say to each other. `crates/playground` writes the answers.

export type Job = "check" | "run" | "trace" | "draw" | "draw-plain" | "prove";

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
  /** Errors and warnings, as the command line shows them. */
  messages: string;
  problems: Problem[];
}

export interface Request {
  module: WebAssembly.Module;
  job: Job;
  source: string;
}

export type Reply = { printed: string } | { answer: Answer } | { crash: string };
