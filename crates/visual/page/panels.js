// What stands beside the net: the rule, the strip of cells, and the chart.

/** Past this many cells the strip shows marks and no symbols. */
const MOST_LABELLED_CELLS = 36;
/** @type {Record<string, string>} */
const DENSE_MARKS = { left: "L", right: "R", fresh: "+", freed: "×" };
const PLOT = { left: 40, right: 394, top: 8, bottom: 112 };

/** @type {(id: string) => any} */
const byId = (id) => document.getElementById(id);
/** @type {(count: number) => string} */
const grouped = (count) => count.toLocaleString("en");
/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;

class Panels {
  /** @param {Film} film */
  constructor(film) {
    this.film = film;
    this.shownRules = "none yet";
    this.isDense = film.head.cellWords.length > MOST_LABELLED_CELLS;
    this.cells = film.head.cellWords.map((words, address) => {
      const cell = document.createElement("div");
      cell.style.setProperty("--words", String(words));
      cell.title = `cell ${address + 1}, ${counted(words, "word")}`;
      return cell;
    });
    byId("cells").className = this.isDense ? "dense" : "";
    byId("cells").replaceChildren(...this.cells);
    this.mayOverflow = byId("cells").scrollHeight > byId("cells").clientHeight;
    this.cursor = drawChart(byId("chart"), film);
    byId("ending").textContent = film.head.ending;
    byId("ending").className = film.head.isComplete ? "" : "cut";
  }

  /** @param {number} step */
  show(step) {
    const frame = this.film.frame(step);
    const { live, allocations, withoutReuse, equations } = frame.facts;
    const start = this.film.facts[0].live;
    this.showRules(step);
    this.showCells(frame);
    update(this.cursor, "transform", `translate(${mix(PLOT.left, PLOT.right, step / Math.max(this.film.last, 1))})`);
    update(byId("equations"), "text", equations || "(the empty net)");
    update(byId("memory-counts"), "text", `${counted(allocations, "allocation")}; ${grouped(withoutReuse)} without reuse`);
    update(byId("live"), "text", grouped(live));
    update(byId("with"), "text", grouped(start + allocations));
    update(byId("without"), "text", grouped(start + withoutReuse));
  }

  /** The rules that led to this step; before the first step, those that will. @param {number} step */
  showRules(step) {
    const fired = this.film.facts[Math.max(step, 1)]?.rules ?? [];
    const counts = new Map();
    for (const rule of fired) counts.set(rule, (counts.get(rule) ?? 0) + 1);
    const cards = [...counts].map(([rule, count]) => ({ count, ...this.film.head.rules[rule] }));
    const titles = cards.map(({ title, count }) => (count > 1 ? `${count} × ` : "") + title.replace("><", " >< "));
    const heading = `${step === 0 ? "First to fire" : "Fired"} — ${titles.join(", ")}`;
    update(byId("rule-title"), "text", fired.length > 0 ? heading : "No rule fires");
    if (this.shownRules === String([...counts])) return;
    this.shownRules = String([...counts]);
    byId("rules").replaceChildren(
      ...cards.map(({ picture }, index) => {
        const figure = document.createElement("figure");
        figure.innerHTML = `<figcaption></figcaption>${picture}`;
        if (cards.length > 1) figure.firstChild.textContent = titles[index];
        return figure;
      }),
    );
  }

  /** @param {Frame} frame */
  showCells(frame) {
    const states = this.cells.map(() => ({ role: "vacant", label: "" }));
    for (const cell of frame.facts.freed) states[cell] = { role: "freed", label: "×" };
    for (const node of frame.nodes.values()) if (node.cell >= 0) states[node.cell] = node;
    states.forEach(({ role, label }, address) => {
      const text = this.isDense ? (DENSE_MARKS[role] ?? "") : `${label}\n${BADGES[role] ?? ""}`;
      update(this.cells[address], "class", `cell ${role}`);
      update(this.cells[address], "text", text);
    });
    const [strip, touched] = [byId("cells"), this.cells[states.findIndex(({ role }) => role in DENSE_MARKS)]];
    if (touched && this.mayOverflow) {
      const lowest = touched.offsetTop + touched.offsetHeight - strip.clientHeight;
      strip.scrollTop = clamp(strip.scrollTop, lowest, touched.offsetTop);
    }
  }
}

/** @param {Element} chart @param {Film} film @returns {Element} The cursor. */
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
