// A film of the pairs that the user has chosen. `trace/atlas.rs` writes the nets and the moves between them.

/**
 * @typedef {[target: number, fired: number[], shifts: (number | null)[], roles: number[][], interactions: number,
 *   allocations: number, withoutReuse: number]} Move
 * @typedef {[words: number[], nodes: number[][], wires: [number[][], number][], ready: number[], bounds: number[],
 *   equations: string, ending: string]} Picture
 * @typedef {{tables: [string[], number[][], number[][]], states: [Picture, (Move | string | null)[]][]}} Atlas
 *   A move is a message if it fails, and null if the atlas lacks it.
 * @typedef {{state: number, identities: number[], cells: number[], roles: Map<number, number>}} Stop By slot, from 0.
 */

class HandFilm {
  /** Follows the order for as long as the atlas can. @param {Data} data @param {number[]} order Places, from 0. */
  constructor({ atlas, rules }, order) {
    this.atlas = atlas;
    this.rules = rules;
    /** @type {Stop[]} */
    this.stops = [];
    /** @type {Facts[]} */
    this.facts = [];
    /** @type {Head} */
    this.head = { labels: atlas.tables[0], cellWords: [], bounds: [0, 0, 0, 0], ending: "", isComplete: true, chosen: [] };
    /** @type {Map<number, Frame>} */
    this.recent = new Map();
    /** By size. @type {Map<number, number[]>} */
    this.freeLists = new Map();
    this.identities = 0;
    /** Why it ends before its order does: a message, or null for a move that is missing. @type {string | null | undefined} */
    this.refusal = undefined;
    this.arrive([0, [], atlas.states[0][0][0].map(() => null), [], 0, 0, 0]);
    for (const place of order) {
      const move = atlas.states[this.stops.at(-1).state][1][place] ?? null;
      if (!Array.isArray(move)) {
        this.refusal = move;
        break;
      }
      this.arrive(move);
      this.head.chosen.push(place);
    }
    this.last = this.stops.length - 1;
    this.head.ending = atlas.states[this.stops[this.last].state][0][6] || "Click an active pair to rewrite it.";
  }

  /** @param {Move} move */
  arrive([state, fired, shifts, roles, interactions, allocations, withoutReuse]) {
    const [words, nodes, , ready, bounds, equations] = this.atlas.states[state][0];
    const [before, past] = [this.stops.at(-1), this.facts.at(-1)];
    const identities = shifts.map((shift, slot) => (shift === null ? ++this.identities : before.identities[slot + shift]));
    const cells = shifts.map((shift, slot) => (shift === null ? this.takeCell(words[slot]) : before.cells[slot + shift]));
    const [kept, shown] = [new Set(cells), new Set(nodes.map(([slot]) => slot - 1))];
    const freed = (before?.cells ?? []).filter((cell) => cell >= 0 && !kept.has(cell));
    for (const cell of freed) this.freeLists.get(this.head.cellWords[cell]).push(cell);
    this.stops.push({ state, identities, cells, roles: new Map(roles.map(([slot, role]) => [slot, role])) });
    this.facts.push({
      fired: past ? [fired] : [],
      freed,
      reserved: cells.filter((cell, slot) => cell >= 0 && !shown.has(slot)),
      next: [],
      ready: ready.map((slot) => identities[slot - 1]),
      interactions: (past?.interactions ?? 0) + interactions,
      live: cells.filter((cell) => cell >= 0).length,
      allocations: (past?.allocations ?? 0) + allocations,
      withoutReuse: (past?.withoutReuse ?? 0) + withoutReuse,
      equations,
    });
    this.head.bounds = this.head.bounds.map((edge, side) => (side < 2 ? Math.min : Math.max)(edge, bounds[side]));
  }

  /** As `trace/heap.rs` does. @param {number} words @returns {number} -1 for no cell. */
  takeCell(words) {
    if (words === 0) return -1;
    if (!this.freeLists.has(words)) this.freeLists.set(words, []);
    return this.freeLists.get(words).pop() ?? this.head.cellWords.push(words) - 1;
  }

  /** @param {number} step @returns {Frame} */
  frame(step) {
    return remembered(this.recent, step, () => this.draw(step));
  }

  /** @param {number} step @returns {Frame} */
  draw(step) {
    const { state, identities, cells, roles } = this.stops[step];
    const [[, nodes, wires], [labels, looks, courses]] = [this.atlas.states[state][0], this.atlas.tables];
    // A root has the parent 0, and a loose end a slot below that.
    const identity = (/** @type {number} */ slot) => identities[slot - 1] ?? slot;
    const records = nodes.map(([slot, parent, look]) => {
      return [identity(slot), identity(parent), ...looks[look], roles.get(slot) ?? 0, cells[slot - 1] ?? -1];
    });
    /** @type {Frame["wires"]} */
    const named = new Map();
    for (const [ends, isActive] of wires) {
      const halves = ends.map(([slot, port, course]) => ({ node: identity(slot), port, course: courses[course] }));
      halves.sort((a, b) => a.node - b.node || a.port - b.port);
      const key = halves.map(({ node, port }) => `${node}.${port}`).join();
      named.set(key, [0, isActive, ...halves.flatMap(({ node, course }) => [node, ...course])]);
    }
    const placed = placeNodes(new Map(records.map((record) => [record[0], record])), labels);
    return { nodes: placed, wires: named, facts: this.facts[step] };
  }
}

/** The order that leads to a step. @param {Film | HandFilm} film @param {number} step @returns {number[]} */
function orderUpTo({ head, facts }, step) {
  return head.chosen.slice(0, facts.slice(0, step + 1).reduce((count, { fired }) => count + fired.length, 0));
}

/** As `--order` takes it. @type {(order: number[]) => string} */
const spelled = (order) => order.map((place) => place + 1).join();

/** The wire of each ready pair, in the order of their numbers. @param {Frame} frame @returns {number[][]} */
function readyWires({ wires, facts }) {
  const byNode = new Map();
  for (const wire of wires.values()) if (wire[1]) for (const end of WIRE_ENDS) byNode.set(wire[end], wire);
  return facts.ready.map((node) => byNode.get(node));
}

/**
 * The place of the ready pair whose nodes or wire are nearest to a point, within a reach; else -1.
 * @param {Frame} frame @param {Point} point @param {number} reach
 */
function pairAt(frame, { x, y }, reach) {
  /** @type {(from: Point, to: Point) => number} */
  const toLeg = (from, to) => {
    const [across, down] = [to.x - from.x, to.y - from.y];
    const part = clamp(((x - from.x) * across + (y - from.y) * down) / (across ** 2 + down ** 2 || 1), 0, 1);
    return Math.hypot(from.x + across * part - x, from.y + down * part - y);
  };
  /** @type {(node: NetNode) => number} */
  const toNode = (node) => Math.max(Math.abs(x - node.x) - node.width, Math.abs(y - node.y) - node.height, 0);
  const distances = readyWires(frame).map((wire) => {
    const corners = wireCorners(wire, wire, frame.nodes, 0);
    const legs = corners.slice(1).map((corner, index) => toLeg(corners[index], corner));
    return Math.min(...legs, ...WIRE_ENDS.map((end) => toNode(frame.nodes.get(wire[end]))));
  });
  return distances.indexOf(Math.min(reach, ...distances));
}
