// What stands beside the net: the rule, the strip of cells, and the chart.

/** Past this many cells the strip shows marks and no symbols. */
const MOST_LABELLED_CELLS = 36;
/** @type {Record<string, string>} */
const DENSE_MARKS = { left: "L", right: "R", fresh: "+", freed: "×" };
/** By `Event` in catalogue.rs: the heading after it, and before. */
const EVENTS = [
  ["Fired", "First to fire"],
  ["Made the calls of a guard", "First to test a guard"],
  ["Waits for a part of its pattern", "First to wait for a part of its pattern"],
  ["Failed while matching", "Fails while matching"],
];
/** A rule is fitted to its panel within these scales, and scrolls if that is not enough. */
const RULE_SCALES = { least: 0.8, most: 1.3 };
const MOST_PAIR_BUTTONS = 40;
const PLOT = { left: 40, right: 394, top: 8, bottom: 112 };

/** @type {(id: string) => any} */
const byId = (id) => document.getElementById(id);
/** @type {(count: number) => string} */
const grouped = (count) => count.toLocaleString("en");
/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;

class Panels {
  /** @param {Film | HandFilm} film */
  constructor(film) {
    this.film = film;
    this.shownRules = "none yet";
    /** @type {Frame | undefined} */
    this.shownFrame = undefined;
    this.isDense = film.head.cellWords.length > MOST_LABELLED_CELLS;
    this.cells = film.head.cellWords.map((words) => {
      const cell = document.createElement("div");
      cell.style.setProperty("--words", String(words));
      return cell;
    });
    byId("cells").className = this.isDense ? "dense" : "";
    byId("cells").replaceChildren(...this.cells);
    this.cursor = drawChart(byId("chart"), film);
    say(film.head.ending, !film.head.isComplete);
  }

  /** @param {number} step */
  show(step) {
    const frame = this.film.frame(step);
    if (frame === this.shownFrame) return;
    this.shownFrame = frame;
    const { live, allocations, withoutReuse, equations } = frame.facts;
    const start = this.film.facts[0].live;
    this.showRules(step);
    this.showCells(frame);
    showPairs(frame);
    update(byId("order"), "text", this.film instanceof HandFilm && step > 0 ? `order ${spelled(orderUpTo(this.film, step))}` : "");
    update(this.cursor, "transform", `translate(${mix(PLOT.left, PLOT.right, step / Math.max(this.film.last, 1))})`);
    update(byId("equations"), "text", equations || "(the empty net)");
    update(byId("memory-counts"), "text", `${counted(allocations, "allocation")}; ${grouped(withoutReuse)} without reuse`);
    update(byId("live"), "text", grouped(live));
    update(byId("with"), "text", grouped(start + allocations));
    update(byId("without"), "text", grouped(start + withoutReuse));
  }

  /** The rules that led to this step; before the first step, those that will. @param {number} step */
  showRules(step) {
    const { fired } = this.film.facts[Math.max(step, 1)] ?? this.film.facts[0];
    const counts = new Map();
    for (const [rule] of fired) counts.set(rule, (counts.get(rule) ?? 0) + 1);
    const cards = [...counts].map(([rule, count]) => ({ count, ...this.film.rules[rule] }));
    const titles = cards.map(({ title, count }) => (count > 1 ? `${count} × ` : "") + title.replace("><", " >< "));
    const events = new Map(fired.map(([rule, event]) => [rule, EVENTS[event][Number(step === 0)]]));
    const headings = [...new Set(events.values())];
    const heading = `${headings.length > 1 ? "Rules" : headings[0]} — ${titles.join(", ")}`;
    const idle = this.film.facts[0].ready.length > 0 ? "No rule has fired" : "No rule fires";
    for (const name of ["text", "title"]) update(byId("rule-title"), name, fired.length > 0 ? heading : idle);
    if (this.shownRules === String([...counts])) return;
    this.shownRules = String([...counts]);
    byId("rules").replaceChildren(
      ...cards.map(({ picture }, index) => {
        const figure = document.createElement("figure");
        figure.innerHTML = `<figcaption></figcaption>${picture}`;
        if (cards.length > 1) figure.firstChild.textContent = `${[...events.values()][index]}: ${titles[index]}`;
        return figure;
      }),
    );
    scaleRules();
  }

  /** @param {Frame} frame */
  showCells(frame) {
    const states = this.cells.map(() => ({ role: "vacant", label: "" }));
    for (const cell of frame.facts.freed) states[cell] = { role: "freed", label: "×" };
    for (const cell of frame.facts.reserved) states[cell] = { role: "plain", label: "kept" };
    for (const node of frame.nodes.values()) if (node.cell >= 0) states[node.cell] = node;
    states.forEach(({ role, label }, address) => {
      const [cell, name] = [this.cells[address], label.replace("\n", " ")];
      update(cell, "class", `cell ${role}`);
      update(cell, "text", this.isDense ? (DENSE_MARKS[role] ?? "") : `${name}\n${BADGES[role] ?? ""}`);
      update(cell, "title", `cell ${address + 1}, ${counted(this.film.head.cellWords[address], "word")}${name && `: ${name}`}`);
    });
    const [strip, touched] = [byId("cells"), this.cells[states.findIndex(({ role }) => role in DENSE_MARKS)]];
    // A box grows with its name and never shrinks, so that the strip comes to rest.
    const widths = this.isDense ? [] : this.cells.map((cell) => cell.offsetWidth);
    widths.forEach((width, address) => this.cells[address].style.setProperty("--widest", `${width}px`));
    if (touched) {
      const lowest = touched.offsetTop + touched.offsetHeight - strip.clientHeight;
      strip.scrollTop = clamp(strip.scrollTop, lowest, touched.offsetTop);
    }
  }
}

/** @param {string} message @param {boolean} isUrgent */
function say(message, isUrgent) {
  byId("ending").textContent = message;
  byId("ending").className = isUrgent ? "cut" : "";
}

/** A button for each ready pair. @param {Frame} frame */
function showPairs(frame) {
  const hadFocus = byId("pairs").contains(document.activeElement);
  const buttons = readyWires(frame).slice(0, MOST_PAIR_BUTTONS).map((wire, place) => {
    const nodes = WIRE_ENDS.map((end) => frame.nodes.get(wire[end]));
    const isData = (/** @type {NetNode} */ { shape, label }) => Number(shape !== "agent") + Number(!/^[a-z_{]/.test(label));
    const names = nodes.sort((a, b) => isData(a) - isData(b)).map(({ label }) => label.split("\n")[0]);
    const button = document.createElement("button");
    button.value = String(place);
    button.textContent = `${place + 1}  ${names.join(" >< ")}`;
    return button;
  });
  byId("pairs").replaceChildren(...(buttons.length > 0 ? buttons : ["no pair is ready"]));
  if (hadFocus) buttons[0]?.focus();
}

let ruleZoom = 1;

/** @param {number} factor By which the user zooms. */
function scaleRules(factor = 1) {
  ruleZoom = clamp(ruleZoom * factor, 0.2, 5);
  const [panel, pictures] = [byId("rules"), byId("rules").querySelectorAll("svg")];
  for (const picture of pictures) {
    const { width, height } = picture.viewBox.baseVal;
    const fitted = Math.min((panel.offsetWidth - 1) / width, (panel.offsetHeight - 1) / pictures.length / height);
    picture.style.width = `${width * clamp(fitted, RULE_SCALES.least, RULE_SCALES.most) * ruleZoom}px`;
  }
}

/** @param {Element} chart @param {Film | HandFilm} film @returns {Element} The cursor. */
function drawChart(chart, { facts, last }) {
  const start = facts[0].live;
  const highest = Math.max(start + facts[last].withoutReuse, 1);
  const stride = Math.ceil(facts.length / 800);
  /** @type {(count: (facts: Facts) => number) => string} */
  const curve = (count) => {
    const at = (/** @type {number} */ step) => ({
      x: mix(PLOT.left, PLOT.right, step / Math.max(last, 1)),
      y: mix(PLOT.bottom, PLOT.top, count(facts[step]) / highest),
    });
    return [...facts.keys()].filter((step) => step % stride === 0 || step === last).map(at).map(pair).join(" ");
  };
  chart.replaceChildren();
  const floor = `${PLOT.right},${PLOT.bottom} ${PLOT.left},${PLOT.bottom}`;
  addShape(chart, "polygon", { class: "live", points: `${curve((now) => now.live)} ${floor}` });
  addShape(chart, "polyline", { class: "with", points: curve((now) => start + now.allocations) });
  addShape(chart, "polyline", { class: "without", points: curve((now) => start + now.withoutReuse) });
  /** @type {(text: string, x: number, y: number, anchor: string) => void} */
  const label = (text, x, y, anchor) => {
    addShape(chart, "text", { x, y, "text-anchor": anchor }).textContent = text;
  };
  label(grouped(highest), PLOT.left - 5, PLOT.top + 4, "end");
  label("0", PLOT.left - 5, PLOT.bottom + 2, "end");
  label("step 0", PLOT.left, PLOT.bottom + 14, "start");
  label(grouped(last), PLOT.right, PLOT.bottom + 14, "end");
  return addShape(chart, "line", { class: "cursor", y1: PLOT.top - 4, y2: PLOT.bottom });
}
