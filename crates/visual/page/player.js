// Time and the controls. The position is a real number of steps, and everything on screen follows from it.

const STEP_SECONDS = 0.55;
/** The part of each step, while playing, for which the net rests. */
const REST = 0.4;
/** The pace after those of the two films. */
const BY_HAND = 2;
/** How far from a pair a tap may be. */
const TAP_REACH = 10;

class Player {
  /** @param {Data} data @param {number} pace */
  constructor(data, pace) {
    /** One pair at a time, then all at once. */
    this.films = data.films.map((film) => new Film(film, data.rules));
    this.data = data;
    /** The order that the playground has been asked for. @type {{order: number[], glides: boolean} | undefined} */
    this.asked = undefined;
    this.net = new NetView(byId("nodes"), byId("wires"));
    this.camera = new Camera(byId("net"), byId("world"), () => this.wake(), (point, pixel) => {
      this.choose(pairAt(this.film.frame(this.step()), point, TAP_REACH * pixel));
    });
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
    /** @type {Film | HandFilm} */
    this.film = this.films[pace];
    this.setPace(pace);
  }

  /** Changes film, and goes to the step that has done about as much. @param {number} pace */
  setPace(pace) {
    if (pace === BY_HAND) return this.follow(orderUpTo(this.film, this.step()), false);
    const done = this.film.facts[Math.round(this.position)].interactions;
    this.load(this.films[pace]);
    this.jump(this.film.facts.findLastIndex((facts) => facts.interactions <= done));
  }

  /** @param {Film | HandFilm} film */
  load(film) {
    this.film = film;
    this.panels = new Panels(film);
    this.showPace();
    byId("scrub").max = film.last;
    byId("step").style.minWidth = `${8 + 2 * grouped(film.last).length}ch`;
  }

  showPace() {
    byId("pace").selectedIndex = this.film instanceof Film ? this.films.indexOf(this.film) : BY_HAND;
  }

  /** The step whose pairs are on offer. */
  step() {
    return this.isPlaying ? Math.ceil(this.position) : this.target;
  }

  /** Rewrites a ready pair, in place of whatever came next. @param {number} place */
  choose(place) {
    if (this.asked || !(place in this.film.facts[this.step()].ready)) return;
    this.follow([...orderUpTo(this.film, this.step()), place], true);
  }

  undo() {
    if (this.asked || this.step() === 0) return;
    if (this.film instanceof Film) this.stepBy(-1);
    else this.follow(orderUpTo(this.film, this.step() - 1), false);
  }

  /** Goes to the end of an order. @param {number[]} order @param {boolean} glides Through its last step. */
  follow(order, glides, mayAsk = document.body.dataset.host === "playground") {
    const film = new HandFilm(this.data, order);
    if (film.refusal === undefined) {
      this.cuts ||= this.film instanceof Film;
      this.load(film);
      this.isPlaying = false;
      [this.position, this.target] = [film.last - Number(glides), film.last];
    } else if (film.refusal === null && mayAsk) {
      this.asked = { order, glides };
      parent.postMessage({ order: spelled(order) }, "*");
    } else {
      const beyond = `This net has more orders than one page holds. For a page that goes on from here, trace with --order ${spelled(order)}`;
      const lacking = document.body.dataset.host === "playground" ? "The playground could not make this step." : beyond;
      say(film.refusal === null ? lacking : `That pair cannot be rewritten: ${film.refusal}`, true);
      this.showPace();
    }
    this.wake();
  }

  /** @param {string} packed What the playground has answered; empty if it has failed. */
  async receive(packed) {
    const { order, glides } = this.asked;
    if (packed) this.data = await unpack(packed);
    this.asked = undefined;
    this.follow(order, glides, false);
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
    byId("stage").ariaBusy = String(this.isAwake || this.asked !== undefined);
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
    for (const id of ["first", "back", "undo"]) update(byId(id), "aria-disabled", step === 0);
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
    ["undo", ["u", "U", "Backspace"], () => player.undo()],
    ["rule-larger", [], () => scaleRules(1.25)],
    ["rule-smaller", [], () => scaleRules(0.8)],
  ];
  for (let place = 0; place < 9; place++) commands.push(["", [String(place + 1)], () => player.choose(place)]);
  byId("pairs").addEventListener("click", (/** @type {Event} */ { target }) => {
    if (target instanceof HTMLButtonElement) player.choose(Number(target.value));
  });
  addEventListener("message", ({ source, data }) => {
    if (source === parent && player.asked && typeof data?.moves === "string") player.receive(data.moves);
  });
  addEventListener("resize", () => scaleRules());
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

unpack(byId("films").textContent).then((data) => connect(new Player(data, Number(document.body.dataset.pace))));
