// Draws the net at any moment between two frames. The marks are those of `render/paint.rs`.

/** @type {Record<string, string>} */
const BADGES = { plain: "", left: "*L", right: "*R", fresh: "new" };
const AGENT_RADIUS = 18;
const WIRE_CORNER = 14;
/** Room for the marks at a port. */
const VIEW_MARGIN = 20;
/** Where the two ends start in a wire's record. */
const WIRE_ENDS = [2, 12];

/** @type {(from: number, to: number, part: number) => number} */
const mix = (from, to, part) => from + (to - from) * part;
/** @type {(value: number, low: number, high: number) => number} */
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
/** @type {(point: Point) => string} */
const pair = ({ x, y }) => `${Math.round(x * 10) / 10},${Math.round(y * 10) / 10}`;

/** @param {Element} parent @param {string} tag @param {Record<string, string | number>} attributes */
function addShape(parent, tag, attributes = {}) {
  const shape = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, String(value));
  return shape;
}

/** Sets an attribute, or the text, only if it differs. @type {(on: any, name: string, value: any) => void} */
function update(element, name, value) {
  const shown = (element.shown ??= {});
  if (shown[name] === value) return;
  shown[name] = value;
  if (name === "text") element.textContent = value;
  else element.setAttribute(name, value);
}

/** What comes fades in late and what goes fades out early, so that the two hardly overlap. */
/** @type {(before: unknown, after: unknown, part: number) => number} */
const presence = (before, after, part) => (before && after ? 1 : clamp((after ? part : 1 - part) * 2 - 0.8, 0, 1));

/** Keeps one group of shapes for each key, for as long as the key is on screen. */
class Layer {
  /** @param {Element} root @param {(group: Element, key: number) => void} fill */
  constructor(root, fill) {
    this.root = root;
    this.fill = fill;
    /** @type {Map<number, Element>} */
    this.groups = new Map();
  }

  /** @param {Set<number>} keys @param {(key: number, group: Element) => void} draw */
  show(keys, draw) {
    for (const [key, group] of this.groups) {
      if (keys.has(key)) continue;
      group.remove();
      this.groups.delete(key);
    }
    for (const key of keys) {
      if (!this.groups.has(key)) {
        this.groups.set(key, addShape(this.root, "g"));
        this.fill(this.groups.get(key), key);
      }
      draw(key, this.groups.get(key));
    }
  }
}

class NetView {
  /** @param {Element} nodes @param {Element} wires */
  constructor(nodes, wires) {
    this.nodes = new Layer(nodes, (group, key) => {
      group.setAttribute("data-id", String(key));
      addShape(group, "rect");
      addShape(group, "text", { class: "label", y: 4.5 });
      addShape(group, "text", { class: "badge", y: 12 });
      addShape(group, "text", { class: "values", y: 15 });
    });
    this.wires = new Layer(wires, (group) => {
      addShape(group, "path", { class: "line" });
      addShape(group, "path", { class: "heads" });
    });
  }

  /**
   * Only what is in view is drawn, so that a large net costs little.
   * @param {Frame} from @param {Frame} to @param {number} part From 0 to 1.
   * @param {number[]} view Left, top, right and bottom.
   */
  show(from, to, part, [left, top, right, bottom]) {
    const centres = movingCentres(from, to, part);
    /** @type {(points: Point[]) => boolean} */
    const isInView = (points) =>
      points.some(({ x }) => x > left - VIEW_MARGIN) &&
      points.some(({ x }) => x < right + VIEW_MARGIN) &&
      points.some(({ y }) => y > top - VIEW_MARGIN) &&
      points.some(({ y }) => y < bottom + VIEW_MARGIN);
    const isNodeInView = (/** @type {number} */ key) => {
      const [{ x, y }, { width, height }] = [centres.get(key), to.nodes.get(key) ?? from.nodes.get(key)];
      return isInView([{ x: x - width, y: y - height }, { x: x + width, y: y + height }]);
    };
    const ready = new Set(readyWires(to).flatMap((wire) => WIRE_ENDS.map((end) => wire[end])));
    this.nodes.show(new Set([...centres.keys()].filter(isNodeInView)), (key, group) => {
      drawNode(group, from.nodes.get(key), to.nodes.get(key), centres.get(key), part);
      update(group, "data-ready", ready.has(key));
    });
    const courses = new Map();
    for (const key of new Set([...from.wires.keys(), ...to.wires.keys()])) {
      const corners = wireCorners(from.wires.get(key), to.wires.get(key), centres, part);
      if (isInView(corners)) courses.set(key, corners);
    }
    const next = new Set((part < 0.5 ? from : to).facts.next);
    this.wires.show(new Set(courses.keys()), (key, group) => {
      drawWire(group, from.wires.get(key), to.wires.get(key), courses.get(key), next, part);
      const wire = to.wires.get(key);
      update(group, "data-ready", Boolean(wire?.[1]) && ready.has(wire[WIRE_ENDS[0]]));
    });
  }
}

/**
 * Two reused nodes that change places pass each other on arcs, and take their leaves along.
 * A node that comes or goes travels with its parent.
 * @param {Frame} from @param {Frame} to @param {number} part @returns {Map<number, Point>}
 */
function movingCentres(from, to, part) {
  const [centres, arcs] = [new Map(), new Map()];
  for (const [key, after] of to.nodes) {
    const before = from.nodes.get(key);
    if (!before) continue;
    const isReused = after.role === "left" || after.role === "right";
    const hangs = to.nodes.get(after.parent)?.x === after.x;
    const swing = clamp((before.x - after.x) * 0.6, -42, 42) * Math.sin(Math.PI * part);
    arcs.set(key, isReused ? swing : hangs ? (arcs.get(after.parent) ?? 0) : 0);
    centres.set(key, { x: mix(before.x, after.x, part), y: mix(before.y, after.y, part) + arcs.get(key) });
  }
  for (const { nodes } of [from, to]) {
    for (const [key, node] of nodes) {
      if (centres.has(key)) continue;
      const [home, now] = [nodes.get(node.parent) ?? node, centres.get(node.parent) ?? node];
      centres.set(key, { x: node.x + now.x - home.x, y: node.y + now.y - home.y });
    }
  }
  return centres;
}

/** @param {Element} group @param {NetNode | undefined} before @param {NetNode | undefined} after @param {Point} centre @param {number} part */
function drawNode(group, before, after, centre, part) {
  const [from, to] = [before ?? after, after ?? before];
  const [width, height] = [mix(from.width, to.width, part), mix(from.height, to.height, part)];
  const [box, label, badge, values] = group.children;
  const opacity = presence(before, after, part);
  const [text, inside = ""] = (part < 0.5 ? from : to).label.split("\n");
  update(group, "class", `node ${to.shape} ${to.role}${inside && " filled"}`);
  update(group, "transform", `translate(${pair(centre)})` + (opacity < 1 ? ` scale(${0.5 + opacity / 2})` : ""));
  update(group, "opacity", opacity);
  update(box, "x", -width);
  update(box, "y", -height);
  update(box, "width", 2 * width);
  update(box, "height", 2 * height);
  update(box, "rx", to.shape === "value" ? 3 : Math.min(AGENT_RADIUS, width, height));
  update(label, "text", text === "[]" ? "[ ]" : text);
  update(label, "opacity", from.label === to.label ? 1 : Math.abs(2 * part - 1));
  update(values, "text", inside);
  update(badge, "text", BADGES[to.role]);
}

/**
 * @param {number[] | undefined} before @param {number[] | undefined} after @param {Map<number, Point>} centres @param {number} part
 * @returns {Point[]} From the first end to the second.
 */
function wireCorners(before, after, centres, part) {
  const [from, to] = [before ?? after, after ?? before];
  const halves = WIRE_ENDS.map((end) => {
    const { x, y } = centres.get(to[end]);
    const field = (/** @type {number} */ at) => mix(from[end + at], to[end + at], part);
    return [2, 4, 6, 8].map((at) => ({ x: x + field(at), y: y + field(at + 1) }));
  });
  return halves[0].concat(halves[1].reverse());
}

/**
 * @param {Element} group @param {number[] | undefined} before @param {number[] | undefined} after
 * @param {Point[]} corners @param {Set<number>} next @param {number} part
 */
function drawWire(group, before, after, corners, next, part) {
  const record = (part < 0.5 ? before : after) ?? before ?? after;
  const points = corners.filter(
    (point, index, all) => index === 0 || Math.hypot(point.x - all[index - 1].x, point.y - all[index - 1].y) > 0.5,
  );
  if (points.length < 2) points.push(points[0]);
  const isNext = record[1] && next.has(record[WIRE_ENDS[0]]);
  update(group, "class", "wire" + (record[1] ? " active" : "") + (isNext ? " next" : ""));
  update(group, "opacity", presence(before, after, part));
  update(group.children[0], "d", roundedPath(points));

  let [heads, texts] = ["", 2];
  WIRE_ENDS.forEach((end, side) => {
    const [mark, port] = [record[end + 1], points.at(-side)];
    const outward = direction(port, points.at(side ? -2 : 1));
    if (mark < 0) heads += arrowhead(port, outward, isNext ? 1.2 : 1);
    if (mark <= 0) return;
    const text = group.children[texts++] ?? addShape(group, "text");
    const height = record[end + 3];
    const [x, y] = Math.abs(outward.x) < 0.1 ? [-6.5, 7 * outward.y] : [6 * Math.sign(outward.x), height < 0 ? -7 : 7];
    update(text, "transform", `translate(${pair({ x: port.x + x, y: port.y + y + 2.8 })})`);
    update(text, "text", mark);
  });
  while (group.children[texts]) group.children[texts].remove();
  update(group.children[1], "d", heads);
}

/** @param {Point} from @param {Point} to @returns {Point} */
function direction(from, to) {
  const length = Math.hypot(to.x - from.x, to.y - from.y) || 1;
  return { x: (to.x - from.x) / length, y: (to.y - from.y) / length };
}

/** @param {Point} port @param {Point} outward @param {number} size @returns {string} */
function arrowhead(port, { x, y }, size) {
  const outline = [[12, 0], [3, 4.4], [4.5, 0], [3, -4.4]].map(([along, across]) =>
    pair({ x: port.x + (x * along - y * across) * size, y: port.y + (y * along + x * across) * size }),
  );
  return `M${outline.join("L")}Z`;
}

/** @param {Point[]} points @returns {string} */
function roundedPath(points) {
  const bends = points.slice(1, -1).map((corner, index) => {
    const [start, end] = [points[index], points[index + 2]].map((towards) => {
      const part = Math.min(0.5, WIRE_CORNER / Math.hypot(towards.x - corner.x, towards.y - corner.y));
      return pair({ x: mix(corner.x, towards.x, part), y: mix(corner.y, towards.y, part) });
    });
    return `L${start}Q${pair(corner)} ${end}`;
  });
  return `M${pair(points[0])}${bends.join("")}L${pair(points.at(-1))}`;
}
