// The explorer in the browser. Python sends each picture whole, as one frame of HTML that names
// the inputs it answers. This script shows a frame's verdict only while the inputs still have
// those values, reports clicks and drags, and notices when Python has gone.

// In milliseconds.
const TICK = 200; // between two looks at the connection
const SETTLE = 120; // of calm before the verdict returns, so that it does not flicker in a drag
const LATE = 400; // without a frame, before the picture is dimmed
const LONG = 4000; // without a frame, before the wait is explained
const PING = 1000; // without news, before Python is asked whether it is still there
const SILENT = 5000; // without an answer to that, before the page says so
const RETRY = 3000; // between two attempts to reconnect

const KEY_STEP = 5; // pixels of the map
const ARROW_KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const OWN_PAGE = document.body.dataset.voila !== undefined;

const SKELETON = `
  <div class="navcore-notices" role="status" tabindex="0" aria-label="State of the search"></div>
  <div class="navcore-figure"><div data-part="headline"></div><div data-part="map"></div></div>
  <div class="navcore-results">
    <div data-part="summary"></div>
    <form class="navcore-table" data-part="table" aria-label="Results"></form>
    <div class="navcore-charts" data-part="charts"></div>
  </div>`;

const notice = (kind, text) => `<div class="navcore-notice navcore-${kind}">${text}</div>`;
const NOTICES = {
  typing: notice("calm", "Press Enter to apply what you typed."),
  solving: notice("calm", "Solving…"),
  long: notice("calm", "Solving… A first run also compiles the solver, which takes a while."),
  disconnected: notice(
    "error",
    "<b>Disconnected.</b> The picture does not follow the controls. " +
      (OWN_PAGE
        ? "Trying to reconnect; if that fails, check that navcore explore still runs, and reload."
        : "The kernel is busy with another cell, or gone; if it was restarted, run this cell again."),
  ),
};

/** Replace an element's HTML if it differs, and keep the focus on the control that had it. */
function fill(element, html) {
  if (element.shown === html) return;
  const key = element.contains(document.activeElement) && document.activeElement.dataset.key;
  element.innerHTML = element.shown = html;
  if (key) keyed(element, key)?.focus({ preventScroll: true });
}

const keyed = (element, key) => element.querySelector(`[data-key="${CSS.escape(key)}"]`);

/** The frame on the screen, and the browser's own copies of the inputs that it answers. */
class Picture {
  constructor(model, el) {
    Object.assign(this, { model, el, frame: null, inputs: new Map(), typing: false });
    this.newsAt = this.drawnAt = this.staleAt = performance.now();
    el.classList.add("navcore-picture");
    el.innerHTML = SKELETON;
    this.link = new Link(this);
    this.hand = new Hand(this);
  }

  async receive() {
    const frame = this.model.get("frame");
    const find = (id) => this.model.widget_manager.get_model(id).catch(() => null);
    const ids = Object.keys(frame.inputs);
    const models = await Promise.all(ids.map((id) => this.inputs.get(id) ?? find(id)));
    if (frame.number < this.frame?.number) return;
    this.watch(new Map(ids.map((id, i) => [id, models[i]])));
    this.frame = frame;
    this.newsAt = this.drawnAt = performance.now();
    for (const part of this.el.querySelectorAll("[data-part]")) fill(part, frame[part.dataset.part]);
    this.link.heard();
    this.hand.redrawn();
    this.judge();
  }

  watch(inputs) {
    for (const input of this.inputs.values()) input?.off(null, null, this);
    this.inputs = inputs;
    for (const input of inputs.values()) {
      input?.on("change:value change:index destroy", () => this.touched(), this);
    }
  }

  touched() {
    this.newsAt = performance.now();
    this.judge();
  }

  /** The inputs that differ from the frame's. One that has been closed has no value. */
  edits() {
    const value = (input) => (input?.comm ? (input.get("index") ?? input.get("value")) : undefined);
    const now = [...this.inputs].map(([id, input]) => [id, value(input)]);
    return Object.fromEntries(now.filter(([id, held]) => held !== this.frame.inputs[id]));
  }

  isStale() {
    return !this.frame?.notice || this.hand.isAhead() || Object.keys(this.edits()).length > 0;
  }

  /** Show the frame's own notice only if the frame answers what the controls say now. */
  judge() {
    const now = performance.now();
    if (this.isStale()) {
      if (this.state === "current") this.drawnAt = now;
      this.staleAt = now;
    }
    const settled = now - this.staleAt >= SETTLE;
    const waited = this.isStale() ? now - this.drawnAt : 0;
    this.state = settled ? "current" : waited > LONG ? "long" : "solving";
    let shown = this.typing ? "typing" : this.state;
    if (this.link.isLost()) shown = "disconnected";
    fill(this.el.querySelector(".navcore-notices"), NOTICES[shown] ?? this.frame.notice);
    const dimmed = shown === "disconnected" || waited > LATE || Boolean(this.frame?.outdated);
    this.el.classList.toggle("navcore-outdated", dimmed);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.tick(), settled ? TICK : SETTLE);
  }

  tick() {
    this.judge(); // First, because it sets the next tick.
    this.link.check();
  }

  close() {
    clearTimeout(this.timer);
    this.watch(new Map());
    this.judge = () => {};
  }
}

/**
 * The way to Python. A message that is lost in a cut leaves its widget waiting for ever, so after
 * one, or when Python is idle and yet the frame is stale, the page asks for new controls.
 */
class Link {
  constructor(picture) {
    Object.assign(this, { picture, askedAt: null, pingedAt: 0, triedAt: 0, strikes: 0, cut: null });
    picture.model.on("msg:custom", (message) => this.answered(message));
  }

  /** Not every front end shows its kernel; for the others, the pings alone tell. */
  get kernel() {
    return this.picture.model.widget_manager.kernel;
  }

  isConnected() {
    const kernel = this.kernel;
    if (kernel && (kernel.isDisposed || /dead|restarting/.test(kernel.status))) this.ended = true;
    return !this.ended && (!kernel || kernel.connectionStatus === "connected");
  }

  isLost() {
    const silent = this.askedAt !== null && performance.now() - this.askedAt > SILENT;
    return silent || this.cut !== null;
  }

  send(message) {
    try {
      if (this.isConnected()) this.picture.model.send(message);
    } catch {
      this.ended = true; // The kernel was restarted between two looks.
    }
  }

  heard() {
    this.askedAt = null;
    this.strikes = 0;
  }

  check() {
    const now = performance.now();
    if (!this.isConnected()) {
      // On its return the kernel overwrites the controls, so remember what the hand did to them.
      this.cut = this.picture.edits();
      this.pingedAt = now;
    } else if (this.cut || this.picture.isStale()) {
      if (now - Math.max(this.picture.newsAt, this.pingedAt) > PING || this.longUnheard(now)) {
        this.askedAt ??= now;
        this.pingedAt = now;
        this.send({ kind: "ping" });
      }
    }
    // JupyterLab looks after its own connection; Voilà gives up after a few attempts.
    const down = !this.isConnected() || now - (this.askedAt ?? now) > 3 * SILENT;
    if (OWN_PAGE && down && !this.ended && now - this.triedAt > RETRY) {
      this.triedAt = now;
      this.kernel?.reconnect().catch(() => {});
    }
  }

  /** A hand that keeps moving must not hide that no frame comes. */
  longUnheard(now) {
    return now - Math.max(this.picture.drawnAt, this.pingedAt) > PING;
  }

  answered({ idle }) {
    this.askedAt = null;
    this.strikes = idle && this.picture.isStale() ? this.strikes + 1 : 0;
    // One strike may be a frame or an input that was merely on its way.
    if (this.cut || this.strikes >= 2) {
      this.send({ kind: "renew", inputs: this.cut ?? this.picture.edits() });
      this.picture.hand.repeat();
      this.cut = null;
      this.strikes = 0;
    }
  }
}

/** Clicks on routes, and drags of the map's grips. One move at a time is on its way to Python. */
class Hand {
  constructor(picture) {
    Object.assign(this, { picture, held: null, sent: null, waiting: null });
    const map = (this.map = picture.el.querySelector("[data-part=map]"));
    map.addEventListener("pointerdown", (event) => this.press(event));
    map.addEventListener("pointermove", (event) => this.held && this.drag(event));
    map.addEventListener("lostpointercapture", () => this.release());
    map.addEventListener("keydown", (event) => this.nudge(event));
    // A finger on a grip drags it, and does not scroll the page.
    const keep = (event) => (this.held || event.target.closest(".navcore-grip")) && event.preventDefault();
    map.addEventListener("touchstart", keep, { passive: false });
    picture.el.querySelector("form").addEventListener("change", (e) => this.pick(e.target.value));
  }

  pick(index) {
    this.picture.link.send({ kind: "pick", index: Number(index) });
  }

  press(event) {
    const { pick, key, at } = event.target.closest("[data-pick], .navcore-grip")?.dataset ?? {};
    if (pick) this.pick(pick);
    if (!at || event.button !== 0) return;
    const [x, y] = JSON.parse(at);
    const [px, py] = this.pixel(event);
    this.held = { key, offset: [x - px, y - py], to: null };
    this.map.setPointerCapture(event.pointerId);
  }

  drag(event) {
    const [px, py] = this.pixel(event);
    this.held.to = [px + this.held.offset[0], py + this.held.offset[1]];
    this.move(this.held.key, this.held.to, true);
    this.follow();
  }

  release() {
    const held = this.held;
    this.held = null;
    if (held?.to) this.move(held.key, held.to, false);
  }

  nudge(event) {
    const { key, at } = event.target.dataset;
    if (!at || !ARROW_KEYS[event.key]) return;
    event.preventDefault();
    event.stopPropagation();
    const step = KEY_STEP * (event.shiftKey ? 5 : 1);
    this.move(key, JSON.parse(at).map((x, i) => x + step * ARROW_KEYS[event.key][i]), false);
  }

  /** The pointer in the map's own pixels, kept within its axes. */
  pixel(event) {
    const water = this.map.querySelector(".navcore-water");
    const point = new DOMPoint(event.clientX, event.clientY);
    const { x, y } = point.matrixTransform(water.getScreenCTM().inverse());
    const { width, height } = water.getBBox();
    return [Math.min(Math.max(x, 0), width), Math.min(Math.max(y, 0), height)];
  }

  move(key, [x, y], held) {
    const [left, top, across, down] = JSON.parse(this.map.querySelector("svg").dataset.scale);
    const to = [left + x * across, top + y * down];
    this.waiting = { kind: "move", key, to, held, stamp: Math.random() };
    // A move in mid-drag waits for a frame, but not for a slow search, which it should replace.
    if (!held || !this.sent || performance.now() - this.sentAt > LATE) this.flush();
    this.picture.touched();
  }

  flush() {
    [this.sent, this.waiting, this.sentAt] = [this.waiting, null, performance.now()];
    if (this.sent) this.picture.link.send(this.sent);
  }

  repeat() {
    this.waiting ??= this.sent;
    this.flush();
  }

  isAhead() {
    return Boolean(this.waiting || this.sent);
  }

  redrawn() {
    if (this.sent?.stamp === this.picture.frame.stamp) this.flush();
    this.follow();
  }

  /** Keep the grip under the pointer, ahead of the frames. */
  follow() {
    const grip = this.held?.to && keyed(this.map, this.held.key);
    if (!grip) return;
    const [dx, dy] = JSON.parse(grip.dataset.at).map((x, i) => this.held.to[i] - x);
    grip.setAttribute("transform", `translate(${dx} ${grip.dataset.sideways ? 0 : dy})`);
  }
}

/** ipywidgets leaves sliders, boxes and buttons without names, and toggles without a state. */
function nameControls(app) {
  const set = (element, name, value) => {
    if (value && element.getAttribute(name) !== value) element.setAttribute(name, value);
  };
  for (const control of app.querySelectorAll(".noUi-handle, input[type=number]")) {
    const widget = control.closest(".jupyter-widgets");
    const label = widget.querySelector("label");
    set(control, "aria-label", label?.textContent.trim() || label?.title || widget.title);
  }
  for (const menu of app.querySelectorAll("select")) set(menu, "aria-label", "Example");
  for (const group of app.querySelectorAll(".widget-toggle-buttons")) {
    set(group, "role", "group");
    set(group, "aria-label", group.querySelector("label").textContent);
    for (const button of group.querySelectorAll("button")) {
      set(button, "aria-pressed", String(button.classList.contains("mod-active")));
    }
  }
  app.querySelectorAll(".widget-play button").forEach((button, i) => {
    set(button, "aria-label", ["Play or pause", "Stop", "Repeat"][i]);
  });
}

function render({ model, el }) {
  const picture = new Picture(model, el);
  const receive = () => picture.receive();
  model.on("change:frame", receive);
  receive();

  // The app is around this view only once the view has been put on the page.
  const observer = new MutationObserver(() => nameControls(el.closest(".navcore-explorer") ?? el));
  const finder = setInterval(() => {
    const app = el.closest(".navcore-explorer");
    if (!app) return;
    clearInterval(finder);
    nameControls(app);
    observer.observe(app, { subtree: true, childList: true, attributeFilter: ["class"] });
    for (const kind of ["input", "change", "focusout"]) {
      const note = (event) => {
        picture.typing = kind === "input" && event.target.matches("[type=text], [type=number]");
        picture.judge();
      };
      app.addEventListener(kind, note);
    }
  }, SETTLE);

  return () => {
    clearInterval(finder);
    observer.disconnect();
    picture.close();
  };
}

export default { render };
