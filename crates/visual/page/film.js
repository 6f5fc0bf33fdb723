// The recorded trace. `trace/film.rs` writes it.

/**
 * @typedef {{x: number, y: number}} Point
 * @typedef {Point & {parent: number, width: number, height: number, label: string, shape: string,
 *   role: string, cell: number}} NetNode Width and height are halves. A cell of -1 is none.
 * @typedef {{fired: number[][], freed: number[], reserved: number[], next: number[], ready: number[],
 *   interactions: number, live: number, allocations: number, withoutReuse: number, equations: string}} Facts
 *   What has fired is a rule and an event. `ready` has one node of each pair, in the order of their numbers.
 * @typedef {{nodes: Map<number, NetNode>, wires: Map<number | string, number[]>, facts: Facts}} Frame
 *   A wire is its key, whether it is active, and for each end its node, its mark and four corners.
 * @typedef {{labels: string[], cellWords: number[], bounds: number[], ending: string, isComplete: boolean,
 *   chosen: number[]}} Head `chosen` is the place of each fired pair among those that were ready.
 * @typedef {{title: string, picture: string}} Card
 * @typedef {{rules: Card[], atlas: Atlas, films?: {head: Head, frames: Changes[]}[]}} Data
 * @typedef {[number[][], number[], number[][], number[], any[]]} Changes
 * @typedef {[Map<number, number[]>, Map<number, number[]>]} Records Nodes and wires, by key.
 */

const SHAPES = ["agent", "cons", "value", "name", "agent"];
const ROLES = ["plain", "left", "right", "fresh"];
/** Every so many frames are kept whole, so that any frame is a short replay away. */
const CHECKPOINT_PERIOD = 32;

class Film {
  /** @param {{head: Head, frames: Changes[]}} data @param {Card[]} rules */
  constructor({ head, frames }, rules) {
    this.rules = rules;
    this.head = head;
    this.changes = frames;
    this.last = frames.length - 1;
    /** @type {Facts[]} */
    this.facts = frames.map((changes) => {
      const [fired, freed, reserved, next, ready, interactions, live, allocations, withoutReuse, equations] = changes[4];
      return { fired, freed, reserved, next, ready, interactions, live, allocations, withoutReuse, equations };
    });
    /** @type {Records[]} */
    this.checkpoints = [];
    /** @type {Map<number, Frame>} */
    this.recent = new Map();
    /** @type {Records} */
    const records = [new Map(), new Map()];
    frames.forEach((changes, step) => {
      addUpDifferences(changes[0], records[0]);
      addUpDifferences(changes[2], records[1]);
      applyChanges(records, changes);
      if (step % CHECKPOINT_PERIOD === 0) this.checkpoints.push([new Map(records[0]), new Map(records[1])]);
    });
  }

  /** @param {number} step @returns {Frame} */
  frame(step) {
    return remembered(this.recent, step, () => this.replay(step));
  }

  /** @param {number} step @returns {Frame} */
  replay(step) {
    const checkpoint = Math.floor(step / CHECKPOINT_PERIOD);
    const [nodes, wires] = this.checkpoints[checkpoint].map((records) => new Map(records));
    for (let at = checkpoint * CHECKPOINT_PERIOD + 1; at <= step; at++) applyChanges([nodes, wires], this.changes[at]);
    return { nodes: placeNodes(nodes, this.head.labels), wires, facts: this.facts[step] };
  }
}

/** @param {Map<number, Frame>} recent @param {number} step @param {() => Frame} make @returns {Frame} */
function remembered(recent, step, make) {
  const frame = recent.get(step) ?? make();
  if (recent.size > 8) recent.clear();
  recent.set(step, frame);
  return frame;
}

/** Turns differences into whole records, in place. @param {number[][]} changed @param {Map<number, number[]>} known */
function addUpDifferences(changed, known) {
  let key = 0;
  for (const record of changed) {
    record[0] = key += record[0];
    const old = known.get(key);
    for (let field = 1; old && field < record.length; field++) record[field] += old[field];
  }
}

/** @param {Records} records @param {Changes} changes */
function applyChanges([nodes, wires], [putNodes, goneNodes, putWires, goneWires]) {
  for (const key of goneNodes) nodes.delete(key);
  for (const key of goneWires) wires.delete(key);
  for (const record of putNodes) nodes.set(record[0], record);
  for (const record of putWires) wires.set(record[0], record);
}

/**
 * Adds up the offsets from parent to child. Parents come first in the result.
 * @param {Map<number, number[]>} records @param {string[]} labels @returns {Map<number, NetNode>}
 */
function placeNodes(records, labels) {
  const nodes = new Map();
  for (const record of records.values()) {
    const unplaced = [];
    for (let next = record; next && !nodes.has(next[0]); next = records.get(next[1])) unplaced.push(next);
    for (const [key, parent, x, y, width, height, label, shape, role, cell] of unplaced.reverse()) {
      const from = nodes.get(parent) ?? { x: 0, y: 0 };
      const looks = { label: labels[label], shape: SHAPES[shape], role: ROLES[role] };
      nodes.set(key, { x: from.x + x, y: from.y + y, parent, width, height, cell, ...looks });
    }
  }
  return nodes;
}

/** @param {string} packed Base 64 of zlib of JSON. @returns {Promise<Data>} */
function unpack(packed) {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length).map((_, index) => text.charCodeAt(index));
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return new Response(stream).json();
}
