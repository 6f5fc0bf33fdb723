// Time and the controls. The position is a real number of steps, and everything on screen follows from it.

const STEP_SECONDS = 0.55;
/** The part of each step, while playing, for which the net rests. */
const REST = 0.4;

class Player {
  /** @param {Film[]} films One pair at a time, then all at once. @param {number} pace */
  constructor(films, pace) {
    this.films = films;
    this.net = new NetView(byId("nodes"), byId("wires"));
    this.camera = new Camera(byId("net"), byId("world"), () => this.wake());
    this.isCalm = matchMedia("(prefers-reduced-motion: reduce)");
    this.position = 0;
    this.target = 0;
    this.isPlaying = false;
    this.isAwake = false;
    /** Whether the camera is to skip its glide. */
    this.cuts = true;
    /** Seconds that playing still has to wait at this step. */
    this.rest = 0;
    this.lastTime = 0;
    this.film = films[pace];
    this.setPace(pace);
  }

  /** Changes film, and goes to the step that has done about as much. @param {number} pace */
  setPace(pace) {
    const done = this.film.facts[Math.round(this.position)].interactions;
    this.film = this.films[pace];
    this.panels = new Panels(this.film);
    byId("pace").selectedIndex = pace;
    byId("scrub").max = this.film.last;
    byId("step").style.minWidth = `${8 + 2 * grouped(this.film.last).length}ch`;
    this.jump(this.film.facts.findLastIndex((facts) => facts.interactions <= done));
  }

  /** @param {number} step */
  jump(step) {
    this.position = this.target = clamp(step, 0, this.film.last);
    this.isPlaying = false;
    this.cuts = true;
    this.wake();
  }

  /** @param {number} steps */
  stepBy(steps) {
    const from = this.isPlaying ? (steps > 0 ? Math.floor : Math.ceil)(this.position) : this.target;
    this.target = clamp(from + steps, 0, this.film.last);
    this.isPlaying = false;
    this.wake();
  }

  togglePlay() {
    if (this.position === this.film.last) this.jump(0);
    this.isPlaying = !this.isPlaying;
    this.target = this.isPlaying ? this.film.last : Math.ceil(this.position);
    this.rest = 0;
    this.wake();
  }

  wake() {
    if (this.isAwake) return;
    this.isAwake = true;
    this.lastTime = performance.now();
    byId("stage").ariaBusy = "true";
    requestAnimationFrame(() => this.tick());
  }

  tick() {
    const now = performance.now();
    const seconds = Math.min((now - this.lastTime) / 1000, 0.1);
    this.lastTime = now;
    this.move(seconds);
    const [before, after] = [Math.floor(this.position), Math.ceil(this.position)];
    const elapsed = this.position - before;
    const part = this.isCalm.matches ? Math.ceil(elapsed) : (1 - Math.cos(Math.PI * elapsed)) / 2;
    const glide = this.cuts || this.isCalm.matches ? 1 : 1 - Math.exp(-5 * seconds);
    const isGliding = this.camera.glide(this.film, this.film.frame(after), glide);
    this.cuts = false;
    this.panels.show(after);
    this.net.show(this.film.frame(before), this.film.frame(after), part, this.camera.view());
    this.showControls(after);
    this.isAwake = isGliding || this.position !== this.target;
    byId("stage").ariaBusy = String(this.isAwake);
    if (this.isAwake) requestAnimationFrame(() => this.tick());
  }

  /** @param {number} seconds */
  move(seconds) {
    const speed = Number(byId("speed").value);
    const distance = this.target - this.position;
    // Steps asked for in quick succession are caught up with.
    const hurry = this.isPlaying ? 1 : Math.max(1, 2 * Math.abs(distance) - 1);
    const stride = (seconds * speed * hurry) / STEP_SECONDS;
    if (this.isPlaying && (this.rest -= seconds) > 0) return;
    const stop = this.isPlaying && speed <= 3 ? Math.min(Math.floor(this.position) + 1, this.target) : this.target;
    this.position = Math.abs(stop - this.position) <= stride ? stop : this.position + Math.sign(distance) * stride;
    if (this.position === stop) this.rest = (STEP_SECONDS * REST) / (1 - REST) / speed;
    if (this.position === this.target) this.isPlaying = false;
  }

  /** @param {number} step */
  showControls(step) {
    byId("scrub").value = step;
    update(byId("step"), "text", `Step ${grouped(step)} of ${grouped(this.film.last)}`);
    update(byId("play"), "text", this.isPlaying ? "Pause" : "Play");
    update(byId("fit"), "text", this.camera.isFitting() ? "Follow" : "Fit");
    for (const id of ["first", "back"]) update(byId(id), "aria-disabled", step === 0);
    for (const id of ["next", "last"]) update(byId(id), "aria-disabled", step === this.film.last);
  }
}

function toggleTheme() {
  const { style } = document.documentElement;
  const isDark = style.colorScheme ? style.colorScheme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  style.colorScheme = isDark ? "light" : "dark";
}

/** @param {Player} player */
function connect(player) {
  const leap = () => Math.max(10, Math.round(player.film.last / 20));
  /** @type {[button: string, keys: string[], action: () => void][]} */
  const commands = [
    ["first", ["Home"], () => player.jump(0)],
    ["last", ["End"], () => player.jump(player.film.last)],
    ["back", ["ArrowLeft"], () => player.stepBy(-1)],
    ["next", ["ArrowRight"], () => player.stepBy(1)],
    ["play", [" "], () => player.togglePlay()],
    ["", ["PageUp"], () => player.jump(Math.round(player.position) - leap())],
    ["", ["PageDown"], () => player.jump(Math.round(player.position) + leap())],
    ["zoom-in", ["+", "="], () => player.camera.zoom(1.25)],
    ["zoom-out", ["-"], () => player.camera.zoom(0.8)],
    ["fit", ["f", "F"], () => player.camera.toggleFit()],
    ["theme", ["t", "T"], toggleTheme],
  ];
  for (const [button, , action] of commands) byId(button)?.addEventListener("click", action);
  addEventListener("keydown", (event) => {
    const action = commands.find(([, keys]) => keys.includes(event.key))?.[2];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === " " && event.target instanceof Element && event.target.closest("button, select")) return;
    event.preventDefault();
    action();
  });
  byId("scrub").addEventListener("input", () => player.jump(byId("scrub").valueAsNumber));
  byId("pace").addEventListener("change", () => player.setPace(byId("pace").selectedIndex));

  const chart = byId("chart");
  const seek = (/** @type {PointerEvent} */ { pointerId, clientX }) => {
    if (!chart.hasPointerCapture(pointerId)) return;
    const { x } = new DOMPoint(clientX).matrixTransform(chart.getScreenCTM().inverse());
    player.jump(Math.round(((x - PLOT.left) / (PLOT.right - PLOT.left)) * player.film.last));
  };
  chart.addEventListener("pointerdown", (/** @type {PointerEvent} */ event) => {
    chart.setPointerCapture(event.pointerId);
    seek(event);
  });
  chart.addEventListener("pointermove", seek);
}

connect(new Player(await unpackFilms(byId("films").textContent), Number(document.body.dataset.pace)));
