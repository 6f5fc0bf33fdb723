// Joins the controls, the editor and the results.

import { Editor } from "./editor.ts";
import { Engine } from "./engine.ts";
import { Tour, Welcome } from "./guide.ts";
import { fragmentFor, programIn } from "./link.ts";
import { type Opened, Programs } from "./programs.ts";
import type { Job } from "./protocol.ts";
import { Results, element } from "./results.ts";
import { serveMoves } from "./steering.ts";

const stop = element("stop", HTMLButtonElement);
const plain = element("plain", HTMLInputElement);
const link = element("link", HTMLInputElement);
const engine = new Engine();
const results = new Results();
const editor = new Editor(element("editor", HTMLElement), { edited, run: () => void start("run") });
const welcome = new Welcome((line) => editor.pointTo(line));
const tour = new Tour((name) => programs.choose(name));
/** Counts the jobs and the texts, so that a job which has been replaced, or whose text has, shows nothing. */
let latestJob = 0;
const programs: Programs = new Programs(load, forgetLink);

function dropResults(): void {
  latestJob++;
  engine.stop();
  stop.disabled = true;
  results.clear();
}

function load({ name, source, isFirst }: Opened): void {
  dropResults();
  editor.load(source);
  tour.follow(name);
  if (isFirst) welcome.show(source);
  else welcome.hide();
  document.querySelector("main")?.scrollTo(0, 0);
}

async function start(job: Job): Promise<void> {
  const [number, source] = [++latestJob, editor.source];
  welcome.hide();
  results.begin();
  stop.disabled = false;
  const answer = await engine.ask(job, source, (news) => results.tell(news));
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
  dropResults();
  programs.keep(editor.source);
  welcome.edited(editor.source);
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
  return () => void action().catch((error: unknown) => results.complain(error instanceof Error ? error.message : String(error)));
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
serveMoves(() => editor.source);
element("smaller", HTMLButtonElement).onclick = (): void => results.zoom(0.8);
element("larger", HTMLButtonElement).onclick = (): void => results.zoom(1.25);
addEventListener("hashchange", reporting(openLink));
reporting(openLink)();
