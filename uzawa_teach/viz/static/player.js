// The notebook's side of a live figure; screen.js comes before this. It hears the controls in the browser,
// shows the frame for their setting, and asks Python for the frames that may be wanted next.

const MOST_CHARACTERS = 8e6; // in one figure's frames; those unused for longest go first
const MOST_FIGURES = 4; // that keep frames at once
const REACH = 150; // stops drawn ahead on each side of the slider in use
const KEY_REACH = 6; // the same during a run of key presses, when each reply would delay a picture
const GLANCE = 2; // the same for every slider, when a figure comes into view
const BATCH = 16; // frames asked for at once; Python sends as many as it can draw quickly
const MOST_REQUESTS = 5; // on their way at once, to a distant kernel
const MOST_IN_A_DRAG = 12; // the same for a drag, whose requests are for a frame or two
const MOVE = 16; // milliseconds between a pointer's moves
const SWIFT = 80; // milliseconds from stop to stop, below which a drag outruns drawing ahead
const PAINT = 40; // milliseconds left to the browser to paint a frame
const KEYS_REST = 400; // milliseconds without a key, after which Python is told the value
const PATIENCE = 4000; // milliseconds without an answer, before we say so
const SLIDER_KEYS = /^(Arrow|Page|Home|End)/;
const RUN_AGAIN = "Run this cell to move the picture.";
const NO_ANSWER = "Python has not answered yet. If it has restarted, run this cell to move the picture.";

// Python and a slider may differ in a number's last digits.
const keyOf = (setting) =>
  JSON.stringify(setting, (_, v) => (typeof v === "number" ? Number(v.toPrecision(11)) : v));

// The style that watches for a failed widget (see saved.py) slows every change to the page. So where the
// widget has not failed, we switch that style off and hide its output ourselves.
function dismissStandIns() {
  for (const saved of document.querySelectorAll(".uzawa-saved")) {
    const output = saved.closest(".jp-OutputArea-child, .output_area");
    if (!output?.previousElementSibling?.querySelector(".uzawa-player")) continue;
    output.style.display = "none";
    output.querySelector("style")?.remove();
  }
}

// A slider's readout gets a new text node for each value, and JupyterLab's `:has` rules then restyle all that
// holds it, up to the page itself. New letters in the old node spare a sixth of a key's time.
function rewriteInPlace(readout) {
  const { get, set } = Object.getOwnPropertyDescriptor(Node.prototype, "textContent");
  const rewrite = (text) => {
    if (readout.childNodes.length === 1 && readout.firstChild instanceof Text) readout.firstChild.data = text;
    else set.call(readout, text);
  };
  Object.defineProperty(readout, "textContent", { get, set: rewrite, configurable: true });
}

// Frames by setting, in bounded memory.
class Reel {
  frames = new Map();
  characters = 0;

  get(key) {
    const frame = this.frames.get(key);
    if (frame) this.put(frame);
    return frame;
  }

  put(frame) {
    this.drop(frame.key);
    this.frames.set(frame.key, frame);
    this.characters += frame.characters;
    while (this.characters > MOST_CHARACTERS && this.frames.size > 1) this.drop(this.frames.keys().next().value);
  }

  drop(key) {
    this.characters -= this.frames.get(key)?.characters ?? 0;
    this.frames.delete(key);
  }

  clear(kept) {
    for (const key of this.frames.keys()) if (key !== kept) this.drop(key);
  }
}

// One of the figure's controls. `field` is its model's "value" or "index".
class Dial {
  constructor(model, { id, field, typed }) {
    Object.assign(this, { model, field, typed, className: `uzawa-${id}` });
  }

  get value() {
    return this.model.get(this.field);
  }

  // The value so many stops away, if there is one.
  beside(stops) {
    const { value, model } = this;
    if (typeof value === "boolean") return stops === 1 ? !value : undefined;
    if (typeof value !== "number") return undefined;
    if (this.field === "index") return value + stops in model.get("_options_labels") ? value + stops : undefined;
    const [min, max, step, base] = ["min", "max", "step", "base"].map((name) => model.get(name));
    if (!step || min === undefined) return undefined;
    const now = base ? Math.log(value) / Math.log(base) : value;
    const stop = Math.round((now - min) / step) + stops;
    if (stop < 0 || stop > (max - min) / step + 1e-6) return undefined;
    const place = min + stop * step;
    return base ? base ** place : Number((Math.abs(place) < 1e-9 * step ? 0 : place).toPrecision(14));
  }

  // Each message to the kernel makes JupyterLab update its page, so a drag tells Python only where it ends.
  // Meanwhile Python's echo of an earlier value must not pull the slider back.
  hold() {
    const { model, field } = this;
    const setState = Object.getPrototypeOf(model).set_state;
    model.save_changes = () => {};
    model.set_state = ({ [field]: _, ...others }) => setState.call(model, others);
  }

  release() {
    if (!Object.hasOwn(this.model, "save_changes")) return;
    delete this.model.save_changes;
    delete this.model.set_state;
    this.model.save_changes();
  }
}

class Player {
  reel = new Reel();
  requests = new Map(); // by number: the keys asked for, and when
  tried = new Set(); // keys that this sweep has had, so that a full reel does not ask for ever
  sent = 0;
  trip = 0; // milliseconds to the kernel and back
  pace = 0; // milliseconds between the last two settings
  movedAt = 0;
  cost = 0; // milliseconds that Python takes over a frame

  constructor(model, el, dials, texts) {
    Object.assign(this, { model, el, dials, texts });
    el.className += " uzawa-player";
    this.screen = new Screen(el.appendChild(document.createElement("div")));
    this.screen.element.className = "uzawa-screen";
    this.notice = el.appendChild(Object.assign(document.createElement("div"), { className: "uzawa-notice" }));
    this.notice.setAttribute("role", "note");
  }

  get setting() {
    return this.dials.map((dial) => dial.value);
  }

  mayDrawAhead(dial) {
    return !this.refused && !this.gone && this.model.get("ahead")[this.dials.indexOf(dial)];
  }

  get gone() {
    return this.restarted || this.el.classList.contains("jupyter-widgets-disconnected");
  }

  // A frame as Python sends it names its background and legend, which are in `scenery`.
  unpack({ setting, scenery: names, moving, texts, size }, scenery, extra = {}) {
    const layers = [...names.map((name) => extra[name] ?? scenery[name]), moving];
    if (layers.includes(undefined)) return null;
    const characters = [moving, ...texts, ...names.map((name) => extra[name] ?? "")].join("").length;
    return { key: keyOf(setting), layers, texts, size, characters };
  }

  // The frame for the values that Python's controls hold. It overrules whatever was drawn ahead.
  takeCurrent() {
    const sent = this.model.get("frame");
    const scenery = this.model.get("scenery");
    const frame = this.unpack(sent, {}, scenery);
    if (!frame) return;
    const expected = this.reel.frames.get(frame.key);
    if (sent.edition !== this.edition || (expected && expected.layers.at(-1) !== frame.layers.at(-1))) {
      this.reel.clear();
      this.tried.clear();
    }
    this.edition = sent.edition;
    this.refused = false;
    if (!this.dials.length) frame.key = keyOf([]);
    this.reel.put(frame);
    this.screen.element.setAttribute("aria-label", sent.alt);
    this.update(frame);
  }

  takeAhead({ number, edition, frames, scenery, milliseconds, refused }) {
    const request = this.requests.get(number);
    if (!request) return; // it is for another view of this figure
    this.requests.delete(number);
    this.trip = Math.min(this.trip || Infinity, performance.now() - request.time - milliseconds);
    if (frames.length) this.cost = milliseconds / frames.length;
    if (refused) {
      this.refused = true;
      this.release();
    }
    let newest;
    for (const sent of edition === this.edition ? frames : []) {
      const frame = this.unpack(sent, this.model.get("scenery"), scenery);
      if (!frame) continue;
      this.reel.put(frame);
      this.tried.add(frame.key);
      if (frame.key === request.wanted && request.time > this.shownAt) newest = frame;
    }
    this.update(newest, request.time);
  }

  // Show the frame for the setting. Until that comes, one that has just arrived is nearer than the last.
  update(arrived, askedAt = performance.now()) {
    const frame = this.reel.get(keyOf(this.setting));
    if (frame || arrived) {
      this.shown = frame ?? arrived;
      this.shownAt = frame ? performance.now() : askedAt;
      this.screen.show(this.shown.layers, this.shown.size);
      this.showTexts();
      if (!frame) this.restartFade();
    }
    this.waiting = !frame;
    this.screen.wait(this.waiting);
    this.el.classList.toggle("uzawa-waiting", this.waiting);
    this.showNotice("");
    clearTimeout(this.patience);
    if (this.waiting) this.patience = setTimeout(() => this.showNotice(NO_ANSWER), PATIENCE);
    // A frame in hand is painted first, and only then do we trouble the kernel.
    clearTimeout(this.soon);
    if (this.waiting) this.ask();
    else this.soon = setTimeout(() => this.ask(), this.moved && !this.dragging ? PAINT : 0);
    this.moved = false;
  }

  restartFade() {
    this.screen.wait(false);
    this.el.classList.remove("uzawa-waiting");
    getComputedStyle(this.screen.layers.at(-1).node).opacity; // reading a style makes the browser apply it
  }

  // A slider over a list has no box to type in, so we make its readout one.
  letType(dial, readout) {
    readout.contentEditable = "true";
    readout.onkeydown = (event) => {
      event.stopPropagation();
      if (event.key !== "Enter") return;
      event.preventDefault();
      readout.blur();
    };
    readout.onblur = () => {
      const [typed, label] = [readout.textContent, dial.model.get("_options_labels")[dial.value]];
      readout.textContent = label;
      if (typed !== label) this.model.send({ dial: this.dials.indexOf(dial), typed });
    };
  }

  showTexts() {
    this.texts.forEach((model, k) => {
      const value = this.shown?.texts[k];
      if (value !== undefined && model.get("value") !== value) model.set_state({ value });
    });
  }

  showNotice(text) {
    const notice = this.gone ? RUN_AGAIN : text;
    if (this.notice.textContent !== notice) this.notice.textContent = notice;
  }

  // Several controls may move at once, and make one frame.
  changed(dial) {
    dial.heading = Math.sign(dial.value - dial.model.previous(dial.field));
    if (this.moved) return;
    this.moved = true;
    [this.pace, this.movedAt] = [performance.now() - this.movedAt, performance.now()];
    this.tried.clear();
    queueMicrotask(() => this.update());
  }

  ask() {
    const now = performance.now();
    clearTimeout(this.paced);
    if (this.requests.size >= this.room) return;
    // In a drag, requests go out as fast as Python draws, so that each is for where the pointer is by then.
    if (this.dragging && this.requests.size && now < this.freeAt) {
      this.paced = setTimeout(() => this.ask(), this.freeAt - now);
      return;
    }
    const settings = this.missing();
    if (!settings.length) return void (this.glancing = false);
    const [number, keys] = [`${this.id}.${++this.sent}`, settings.map(keyOf)];
    const wanted = keys[0] === keyOf(this.setting) ? keys[0] : null;
    this.requests.set(number, { keys, wanted, time: now });
    this.freeAt = now + this.cost * settings.length;
    this.model.send({ number, settings });
    if (this.dragging) this.ask();
  }

  get dragging() {
    return this.held && !this.keysRest;
  }

  // How many requests may be on their way: enough that Python has one to work on, however far away it is.
  get room() {
    if (this.dragging) return Math.min(MOST_IN_A_DRAG, 2 + Math.floor(this.trip / Math.max(this.cost, MOVE)));
    return Math.min(MOST_REQUESTS, 1 + Math.floor(this.trip / Math.max(this.cost, 2 * MOVE)));
  }

  // The settings to ask for next, the most urgent first.
  missing() {
    const asked = new Set([...this.requests.values()].flatMap((request) => request.keys));
    const isNew = (key) => !this.reel.frames.has(key) && !this.tried.has(key) && !asked.has(key);
    const now = this.setting;
    if (this.waiting && !this.held) return []; // a control that is not held brings its own frame
    const settings = this.waiting && isNew(keyOf(now)) ? [now] : [];
    if (this.waiting && this.dragging && this.pace < SWIFT) return settings; // it would skip what lies ahead
    const dials = (this.inUse ? [this.inUse] : this.glancing ? this.dials : []).filter((d) => this.mayDrawAhead(d));
    const reach = this.keysRest ? KEY_REACH : this.inUse ? REACH : GLANCE;
    const most = this.dragging ? Math.min(BATCH, Math.ceil((2 * MOVE) / (this.cost || MOVE))) : BATCH;
    for (let far = 1; far <= reach && settings.length < most; far++) {
      for (const dial of dials) {
        // A drag will most likely go on the way that it is going.
        for (const stops of this.dragging && dial.heading ? [far * dial.heading] : [far, -far]) {
          const value = dial.beside(stops);
          const setting = now.map((own, k) => (this.dials[k] === dial ? value : own));
          if (value !== undefined && isNew(keyOf(setting))) settings.push(setting);
        }
      }
    }
    return settings;
  }

  // Only the last few figures that were touched keep their frames.
  touch() {
    dismissStandIns();
    for (const { className } of this.dials) {
      document.querySelectorAll(`.${className} .widget-readout`).forEach(rewriteInPlace);
    }
    const recent = (globalThis.uzawaPlayers ??= new Set());
    recent.delete(this);
    recent.add(this);
    for (const player of [...recent].slice(0, -MOST_FIGURES)) {
      player.reel.clear(player.shown?.key);
      player.inUse = null;
      recent.delete(player);
    }
  }

  use(dial) {
    if (dial === this.inUse && !this.refused) return;
    this.touch();
    this.inUse = dial;
    this.refused = false;
    this.tried.clear();
    this.ask();
  }

  hold(dials) {
    if (this.held || !dials.every((dial) => this.mayDrawAhead(dial))) return;
    this.held = dials;
    for (const dial of dials) dial.hold();
  }

  // A run of key presses is like a drag: Python hears of it when the keys rest, or at any other key.
  holdForKey(dial) {
    if (!dial && !this.keysRest) return;
    clearTimeout(this.keysRest);
    if (this.held?.[0] !== dial) this.release();
    this.keysRest = dial && setTimeout(() => this.holdForKey(null), KEYS_REST);
    if (dial) this.hold([dial]);
  }

  release() {
    for (const dial of this.held ?? []) dial.release();
    this.held = null;
  }

  drag(grip, x, y) {
    const moves = [[grip.x, x], [grip.y, y]].filter(([axis]) => axis && !this.dials[axis.dial].model.get("disabled"));
    if (!this.held) {
      this.use(null);
      this.touch();
    }
    this.hold(moves.map(([axis]) => this.dials[axis.dial]));
    for (const [axis, place] of moves) {
      const { model, field } = this.dials[axis.dial];
      model.set(field, nearest(axis.stops, place));
      model.save_changes();
    }
  }

  // Returns the function that undoes it all.
  start() {
    const { model } = this;
    const stop = new AbortController();
    const on = (source, event, act) => {
      source.on(event, act);
      stop.signal.addEventListener("abort", () => source.off(event, act));
    };
    const listen = (type, act) =>
      window.addEventListener(type, act, { capture: true, passive: true, signal: stop.signal });
    const dialAt = ({ target }) => this.dials.find((dial) => target.closest?.(`.${dial.className}`));
    const setGrips = () => {
      if (this.dials.length) this.screen.setGrips(model.get("grips"), (...where) => this.drag(...where));
    };
    this.id = Math.random();

    on(model, "change:frame", () => this.takeCurrent());
    on(model, "change:grips", setGrips);
    on(model, "msg:custom", (reply) => this.takeAhead(reply));
    on(model, "comm_live_update", () => queueMicrotask(() => this.showNotice("")));
    // JupyterLab does not always tell a widget that its kernel has gone, so we listen to the kernel too.
    const status = model.widget_manager?.kernel?.statusChanged;
    const onStatus = (_, now) => {
      if (!/restarting|dead/.test(now)) return;
      this.restarted = true;
      this.showNotice("");
    };
    status?.connect(onStatus);
    stop.signal.addEventListener("abort", () => status?.disconnect(onStatus));
    for (const dial of this.dials) on(dial.model, `change:${dial.field}`, () => this.changed(dial));
    // Python's own texts may be for a setting that the slider has since left.
    for (const text of this.texts) on(text, "change:value", () => queueMicrotask(() => this.showTexts()));

    for (const type of ["pointerover", "focusin"]) {
      listen(type, (event) => !this.held && dialAt(event) && this.use(dialAt(event)));
    }
    listen("pointerdown", (event) => {
      const [dial, { target }] = [dialAt(event), event];
      this.holdForKey(null);
      if (dial && target.closest(".slider-container")) this.hold([dial]);
      if (dial?.typed && target.matches(".widget-readout")) this.letType(dial, target);
    });
    for (const type of ["pointerup", "pointercancel"]) listen(type, () => this.release());
    listen("blur", (event) => event.target === window && this.release());
    listen("keydown", (event) => {
      const dial = dialAt(event);
      if (dial) this.use(dial);
      this.holdForKey(SLIDER_KEYS.test(event.key) && event.target.closest?.(".slider-container") && dial);
      if (!dial) return;
      // Notebook 7 would take the arrow keys to move between cells. Shift+Enter must still reach it.
      event.target.toggleAttribute("data-lm-suppress-shortcuts", SLIDER_KEYS.test(event.key));
    });
    const sight = new IntersectionObserver((changes) => {
      this.glancing = changes.at(-1).isIntersecting;
      dismissStandIns();
      if (this.glancing) this.ask();
    });
    sight.observe(this.el);

    setGrips();
    this.takeCurrent();
    return () => {
      stop.abort();
      sight.disconnect();
      this.release();
      for (const timer of [this.soon, this.paced, this.patience, this.keysRest]) clearTimeout(timer);
      globalThis.uzawaPlayers?.delete(this);
    };
  }
}

async function render({ model, el }) {
  const find = (id) => model.widget_manager.get_model(id);
  let [dials, texts] = [[], []];
  try {
    const dial = async (about) => new Dial(await find(about.id), about);
    dials = await Promise.all(model.get("dials").map(dial));
    texts = await Promise.all(model.get("texts").map(find));
  } catch (error) {
    console.warn("This front end hides its widgets, so each frame must come from Python.", error);
  }
  return new Player(model, el, dials, texts).start();
}

export default { render };
