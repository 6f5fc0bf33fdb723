// Joins the controls, the editor and the results.

import { Editor } from "./editor.ts";
import { Engine } from "./engine.ts";
import { fragmentFor, programIn } from "./link.ts";
import { Programs } from "./programs.ts";
import type { Job } from "./protocol.ts";
import { Results, element } from "./results.ts";

const stop = element("stop", HTMLButtonElement);
const plain = element("plain", HTMLInputElement);
const link = element("link", HTMLInputElement);
const engine = new Engine();
const results = new Results();
const editor = new Editor(element("editor", HTMLElement), { edited, run: () => void start("run") });
const programs = new Programs((source) => editor.load(source), forgetLink);
/** Counts the jobs, so that one which has been replaced shows nothing. */
let latestJob = 0;

async function start(job: Job): Promise<void> {
  const [number, source] = [++latestJob, editor.source];
  results.begin();
  stop.disabled = false;
  const answer = await engine.ask(job, source, (text) => results.print(text));
  if (number !== latestJob) return;
  engine.stop();
  stop.disabled = true;
  results.finish(job, answer);
  if (answer) editor.mark(source, answer.problems);
}

function forgetLink(): void {
  link.hidden = true;
  if (location.hash) history.replaceState(null, "", location.href.split("#")[0]);
}

function edited(): void {
  forgetLink();
  programs.keep(editor.source);
}

async function share(): Promise<void> {
  history.replaceState(null, "", location.href.split("#")[0] + (await fragmentFor(editor.source)));
  link.value = location.href;
  link.hidden = false;
  link.select();
  try {
    await navigator.clipboard.writeText(link.value);
    results.say("The link is copied. It holds the whole program.");
  } catch {
    results.say("Copy the link above. It holds the whole program.");
  }
}

/** A shared program is shown, and runs only when the user says so. */
async function openLink(): Promise<void> {
  const source = await programIn(location.hash);
  if (source === undefined) return;
  programs.openLinked(source);
  results.say("This program came with the link.");
}

function reporting(action: () => Promise<void>): () => void {
  return () => void action().catch((error: unknown) => results.say(error instanceof Error ? error.message : String(error)));
}

const draw = (): Promise<void> => start(plain.checked ? "draw-plain" : "draw");
const actions: Record<string, () => Promise<void>> = {
  run: () => start("run"),
  trace: () => start("trace"),
  prove: () => start("prove"),
  draw,
  share,
};
for (const [id, action] of Object.entries(actions)) element(id, HTMLButtonElement).onclick = reporting(action);
plain.onchange = reporting(draw);
stop.onclick = (): void => engine.stop();
addEventListener("hashchange", reporting(openLink));
reporting(openLink)();
