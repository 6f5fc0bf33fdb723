// What part of the net is on screen. It stands still if the whole trace fits. Otherwise it fits each frame,
// and follows the action only in a net so large that nothing could be made out.

/** @typedef {Point & {scale: number}} Shot The point at the middle of the screen, and the zoom. */

const LEAST_READABLE_SCALE = 0.6;
const LEAST_FITTED_SCALE = 0.15;
const FOLLOWING_SCALE = 0.8;
const LARGEST_SCALE = 1.7;
const SCREEN_MARGIN = 28;
/** How far the buttons reach past the top margin. */
const BUTTON_ROOM = 16;
/** A pointer that strays no further between down and up has tapped, and not dragged. */
const TAP_PIXELS = 5;

class Camera {
  /**
   * @param {SVGElement} screen @param {Element} world @param {() => void} changed
   * @param {(point: Point, pixel: number) => void} tapped With the place in the net, and the size of a pixel there.
   */
  constructor(screen, world, changed, tapped) {
    this.screen = screen;
    this.world = world;
    this.changed = changed;
    /** @type {"auto" | "fit" | "follow" | "manual"} */
    this.mode = "auto";
    /** Whether the automatic view holds the whole net. */
    this.wouldFit = true;
    /** @type {Shot | undefined} */
    this.shot = undefined;
    /** @type {Shot | undefined} */
    this.goal = undefined;
    this.size = screen.getBoundingClientRect();
    new ResizeObserver(() => {
      this.size = screen.getBoundingClientRect();
      changed();
    }).observe(screen);
    screen.addEventListener("wheel", (event) => {
      event.preventDefault();
      const { left, top, width, height } = screen.getBoundingClientRect();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30);
      this.zoom(Math.exp(-pixels / 500), { x: event.clientX - left - width / 2, y: event.clientY - top - height / 2 });
    });
    let strayed = 0;
    screen.addEventListener("pointerdown", (event) => {
      screen.setPointerCapture(event.pointerId);
      strayed = 0;
    });
    screen.addEventListener("click", ({ clientX, clientY }) => {
      if (strayed > TAP_PIXELS || !this.shot) return;
      const [{ x, y, scale }, { left, top, width, height }] = [this.shot, screen.getBoundingClientRect()];
      tapped({ x: x + (clientX - left - width / 2) / scale, y: y + (clientY - top - height / 2) / scale }, 1 / scale);
    });
    screen.addEventListener("pointermove", ({ pointerId, movementX, movementY }) => {
      if (!screen.hasPointerCapture(pointerId) || !this.shot) return;
      if ((strayed += Math.hypot(movementX, movementY)) <= TAP_PIXELS) return;
      const { x, y, scale } = this.shot;
      this.takeOver({ x: x - movementX / scale, y: y - movementY / scale, scale });
    });
  }

  /** @param {Shot} shot */
  takeOver(shot) {
    this.mode = "manual";
    this.shot = this.goal = shot;
    this.changed();
  }

  /** @param {number} factor @param {Point} pivot On screen, from the middle. It stays where it is. */
  zoom(factor, pivot = { x: 0, y: 0 }) {
    const { x, y, scale } = this.shot;
    const zoomed = clamp(scale * factor, 0.01, 6);
    const shift = 1 / scale - 1 / zoomed;
    this.takeOver({ x: x + pivot.x * shift, y: y + pivot.y * shift, scale: zoomed });
  }

  /** @returns {number[]} The left, top, right and bottom of what is on screen. */
  view() {
    const { x, y, scale } = this.shot;
    const [across, down] = [this.size.width / 2 / scale, this.size.height / 2 / scale];
    return [x - across, y - down, x + across, y + down];
  }

  toggleFit() {
    this.mode = this.isFitting() ? "follow" : "fit";
    this.changed();
  }

  isFitting() {
    return this.mode === "fit" || (this.mode === "auto" && this.wouldFit);
  }

  /** @param {number[]} bounds @returns {Shot} */
  fitting([left, top, right, bottom]) {
    const rooms = [this.size.width, this.size.height - BUTTON_ROOM];
    const [width, height] = rooms.map((room) => Math.max(room - 2 * SCREEN_MARGIN, 1));
    const scale = Math.min(width / (right - left), height / (bottom - top), LARGEST_SCALE);
    return { x: (left + right) / 2, y: (top + bottom - BUTTON_ROOM / scale) / 2, scale };
  }

  /** @param {Film | HandFilm} film @param {Frame} frame @returns {Shot} */
  aim(film, frame) {
    if (this.mode === "manual") return this.goal;
    const whole = this.fitting(film.head.bounds);
    this.wouldFit = true;
    if (this.mode === "auto" && whole.scale >= LEAST_READABLE_SCALE) return whole;
    const [left, top, right, bottom] = frameBounds(frame);
    const fitted = this.fitting([left, top, right, bottom]);
    this.wouldFit = fitted.scale >= LEAST_FITTED_SCALE;
    if (this.isFitting()) return fitted;

    const focus = frame.nodes.get(frame.facts.next[0] ?? frame.facts.ready[0]) ?? { x: 0, y: 0 };
    const last = this.goal ?? focus;
    /** @type {(middle: number, wanted: number, low: number, high: number, room: number) => number} */
    const follow = (middle, wanted, low, high, room) => {
      const reach = (room / 2 - SCREEN_MARGIN) / FOLLOWING_SCALE;
      const kept = Math.abs(wanted - middle) < 0.8 * reach ? middle : wanted;
      return clamp(kept, Math.min(low + reach, high - reach), Math.max(low + reach, high - reach));
    };
    const x = follow(last.x, focus.x, left, right, this.size.width);
    return { x, y: follow(last.y, focus.y, top, bottom, this.size.height), scale: FOLLOWING_SCALE };
  }

  /**
   * Moves this part of the way to where the frame is best seen.
   * @param {Film | HandFilm} film @param {Frame} frame @param {number} part @returns {boolean} Whether it has further to go.
   */
  glide(film, frame, part) {
    const goal = (this.goal = this.aim(film, frame));
    const from = this.shot ?? goal;
    const isFar = Math.hypot(goal.x - from.x, goal.y - from.y) > 0.5 || Math.abs(goal.scale / from.scale - 1) > 0.002;
    const [x, y, scale] = ["x", "y", "scale"].map((field) => mix(from[field], goal[field], isFar ? part : 1));
    this.shot = { x, y, scale };
    const corner = { x: this.size.width / 2 - x * scale, y: this.size.height / 2 - y * scale };
    update(this.world, "transform", `translate(${pair(corner)}) scale(${scale})`);
    return isFar;
  }
}

/** @param {Frame} frame @returns {number[]} Left, top, right and bottom. */
function frameBounds(frame) {
  let [left, top, right, bottom] = [0, 0, 0, 0];
  for (const { x, y, width, height } of frame.nodes.values()) {
    [left, right] = [Math.min(left, x - width), Math.max(right, x + width)];
    [top, bottom] = [Math.min(top, y - height), Math.max(bottom, y + height)];
  }
  for (const wire of frame.wires.values()) {
    for (const { x, y } of wireCorners(wire, wire, frame.nodes, 0)) {
      [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x), Math.max(bottom, y)];
    }
  }
  return [left, top, right, bottom];
}
