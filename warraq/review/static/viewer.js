// The zoomable scan, and the loupe that shows the chosen word above its text.

import { byId } from "./dom.js";
import { around, centre, clamp, distance, height, meets, nearest, rectAt, width } from "./geometry.js";
import { percent } from "./language.js";

const MOST_ZOOM = 8;
const ZOOM_STEP = 1.4;
const MARGIN = 16;
/** Lines' heights on the screen, in pixels. */
const [LEGIBLE, COMFORTABLE, IN_LOUPE] = [15, 28, 46];
/** In pixels of the screen: how far a handle lies outside its edge, and from how far it is grabbed. */
const [GAP, GRAB] = [3, 7];
const ACCENT = "#0b6bcb";
const SHAPING = "#14594f";
const UNREAD = "#c4261d";
const TINTS = {
  doubtful: "#ffe9a8",
  unknown: "#ffd5d0",
  corrected: "#e2d8ff",
  empty: "#ffd5d0",
  typed: "#c8eed6",
  deleted: "#dcdcdc",
};
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export class Viewer {
  #canvas = byId("scan");
  #loupe = byId("loupe");
  #camera = { x: 0, y: 0, scale: 1 };
  #pointers = new Map();
  #drag = null;
  #shaping = null;
  #frameRequest = 0;
  #tiles = null;
  #desk;

  /** The desk has the `draft` and the `chosen` word, and is told of clicks and drawn lines. */
  constructor(desk, signal) {
    const canvas = this.#canvas;
    this.#desk = desk;
    canvas.onpointerdown = (event) => this.#press(event);
    canvas.onpointermove = (event) => this.#move(event);
    canvas.onpointerup = canvas.onpointercancel = (event) => this.#release(event);
    canvas.onkeydown = (event) => this.#key(event);
    canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    byId("zoom-in").onclick = () => this.#zoom(ZOOM_STEP);
    byId("zoom-out").onclick = () => this.#zoom(1 / ZOOM_STEP);
    byId("fit-width").onclick = () => this.#fit(false);
    byId("fit-page").onclick = () => this.#fit(true);
    byId("add-line").onclick = () => (this.isDrawing = !this.isDrawing);
    // The scan keeps its share of the width when the window changes.
    let across = canvas.clientWidth;
    const resizes = new ResizeObserver(() => {
      const factor = canvas.clientWidth / across || 1;
      across = canvas.clientWidth || across;
      if (this.#tiles) this.#look({ ...this.#camera, scale: this.#camera.scale * factor });
    });
    for (const observed of [canvas, this.#loupe]) resizes.observe(observed);
    signal.addEventListener("abort", () => {
      resizes.disconnect();
      this.show(null);
    });
  }

  get isDrawing() {
    return this.#canvas.classList.contains("drawing");
  }

  set isDrawing(value) {
    this.#canvas.classList.toggle("drawing", value);
    byId("add-line").ariaPressed = value;
    if (value) this.#desk.tell("drawHint");
    this.#shaping = null;
    this.redraw();
  }

  /** A drag from one of the handles of `rect` moves that edge, and any other draws a new box. `done` gets the box. */
  shape(rect, done) {
    this.#canvas.classList.add("drawing");
    this.#shaping = { rect, done };
    this.redraw();
  }

  show(tiles) {
    this.#tiles?.close();
    this.#tiles = tiles;
    this.isDrawing = false;
    for (const canvas of [this.#canvas, this.#loupe]) canvas.getContext("2d").reset();
    tiles?.addEventListener("load", () => this.redraw());
    this.#fit(false);
  }

  /** Brings a word into view at a legible size, and moves nothing if it is so already. */
  reveal(word) {
    if (!this.#tiles) return;
    const [line, camera] = [word.line.rect, this.#camera];
    const [across, down] = [this.#canvas.clientWidth - 2 * MARGIN, this.#canvas.clientHeight - 2 * MARGIN];
    const lineHeight = Math.max(height(line), 8);
    let { scale } = camera;
    if (lineHeight * scale < LEGIBLE || width(word.rect) * scale > across) {
      scale = clamp(across / width(line), LEGIBLE / lineHeight, COMFORTABLE / lineHeight);
    }
    const target = width(line) * scale <= across + 1 ? line : word.rect;
    const { x, y } = centre(target);
    const strays = (offset, length, room) => scale !== camera.scale || (2 * Math.abs(offset) + length) * scale > room;
    this.#look({
      scale,
      x: strays(x - camera.x, width(target), across + 2 * MARGIN) ? x : camera.x,
      y: strays(y - camera.y, 3 * lineHeight, down) ? y : camera.y,
    });
  }

  redraw() {
    this.#frameRequest ||= requestAnimationFrame(() => {
      this.#frameRequest = 0;
      if (!this.#tiles) return;
      this.#paintScan();
      if (this.#desk.chosen) this.#paintLoupe(this.#desk.chosen);
    });
  }

  #paintScan() {
    const { draft, chosen } = this.#desk;
    const seen = this.#tiles.paint(this.#canvas, draft.frame, this.#camera);
    const [context, pixel] = [this.#canvas.getContext("2d"), 1 / this.#camera.scale];
    context.globalCompositeOperation = "multiply";
    for (const line of draft.lines.filter(({ rect }) => meets(rect, seen))) {
      for (const word of line.words) {
        const tint = TINTS[this.#desk.markOf(word)];
        if (!tint) continue;
        context.fillStyle = tint;
        context.fillRect(word.rect.left, line.rect.top, width(word.rect), height(line.rect));
      }
    }
    context.globalCompositeOperation = "source-over";
    for (const rect of draft.unread) outline(context, rect, pixel, UNREAD);
    if (chosen && !this.#shaping) outline(context, this.#desk.chosenRect, pixel);
    if (this.isDrawing && this.#drag) outline(context, this.#drawn(), pixel);
    else if (this.#shaping) outline(context, this.#shaping.rect, pixel, SHAPING, true);
  }

  #paintLoupe(word) {
    const rect = this.#desk.chosenRect;
    const room = this.#loupe.clientWidth - 2 * MARGIN;
    const scale = Math.min(IN_LOUPE / Math.max(height(word.line.rect), 8), room / Math.max(width(rect), 1));
    if (room <= 0) return;
    this.#tiles.paint(this.#loupe, this.#desk.draft.frame, { x: centre(rect).x, y: centre(word.line.rect).y, scale });
    outline(this.#loupe.getContext("2d"), rect, 1 / scale);
  }

  #scaleToFit(whole) {
    const { bounds } = this.#desk.draft.frame;
    const across = (this.#canvas.clientWidth - 2 * MARGIN) / width(bounds);
    const down = (this.#canvas.clientHeight - 2 * MARGIN) / height(bounds);
    return clamp(whole ? Math.min(across, down) : across, 0.005, 2);
  }

  #fit(whole) {
    if (this.#tiles) this.#look({ x: 0, y: -Infinity, scale: this.#scaleToFit(whole) });
  }

  /** The page cannot be pushed out of view, and is centred where it is smaller than the canvas. */
  #look({ x, y, scale }) {
    const { bounds } = this.#desk.draft.frame;
    const within = (value, start, end, room) => {
      const half = (room / 2 - MARGIN) / scale;
      return end - start <= 2 * half ? (start + end) / 2 : clamp(value, start + half, end - half);
    };
    this.#camera = {
      scale,
      x: within(x, bounds.left, bounds.right, this.#canvas.clientWidth),
      y: within(y, bounds.top, bounds.bottom, this.#canvas.clientHeight),
    };
    byId("zoom").value = percent(scale);
    this.redraw();
  }

  #pan(dx, dy) {
    const { x, y, scale } = this.#camera;
    if (this.#tiles) this.#look({ x: x + dx / scale, y: y + dy / scale, scale });
  }

  #zoom(factor, about = this.#camera) {
    if (!this.#tiles) return;
    const scale = clamp(this.#camera.scale * factor, this.#scaleToFit(true), MOST_ZOOM);
    const held = (axis) => about[axis] + ((this.#camera[axis] - about[axis]) * this.#camera.scale) / scale;
    this.#look({ x: held("x"), y: held("y"), scale });
  }

  #pointOf({ clientX, clientY }) {
    const [middle, { x, y, scale }] = [centre(this.#canvas.getBoundingClientRect()), this.#camera];
    return { x: x + (clientX - middle.x) / scale, y: y + (clientY - middle.y) / scale };
  }

  #wordAt(point) {
    const [spot, reach] = [rectAt(point), 8 / this.#camera.scale];
    const lines = this.#desk.draft.lines.filter((line) => distance(line.rect, spot) < reach);
    const cost = (word) => distance(word.rect, spot) + Math.abs(centre(word.rect).y - point.y) / 10;
    return nearest(lines.flatMap((line) => line.words), cost);
  }

  #drawn() {
    const { from, to } = this.#drag;
    const [rect, pixel] = [this.#shaping?.rect, 1 / this.#camera.scale];
    // On a low line, a corner must not count as the handle beside it.
    const isGrabbed = ([edge, { x, y }]) => {
      const along = Math.min(GRAB * pixel, (["left", "right"].includes(edge) ? height(rect) : width(rect)) / 3);
      const [across, down] = ["left", "right"].includes(edge) ? [GRAB * pixel, along] : [along, GRAB * pixel];
      return Math.abs(from.x - x) <= across && Math.abs(from.y - y) <= down;
    };
    const [edge] = (rect && Object.entries(handlesOf(rect, pixel)).find(isGrabbed)) ?? [];
    const moved = edge && { ...rect, [edge]: ["left", "right"].includes(edge) ? to.x : to.y };
    // A handle that is dragged right across the box was the corner of a new one.
    const leavesRoom = moved && Math.min(width(moved), height(moved)) > GRAB * pixel;
    return leavesRoom ? moved : around([rectAt(from), rectAt(to)]);
  }

  #press(event) {
    if (!this.#tiles || event.button !== 0) return;
    const point = this.#pointOf(event);
    this.#canvas.setPointerCapture(event.pointerId);
    this.#pointers.set(event.pointerId, event);
    this.#drag = { from: point, to: point, travel: 0 };
  }

  #move(event) {
    const last = this.#pointers.get(event.pointerId);
    if (!last) return;
    const apart = (one, other) => Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY);
    const finger = [...this.#pointers.values()].find((pointer) => pointer !== last);
    this.#pointers.set(event.pointerId, event);
    this.#drag.travel += apart(event, last);
    this.#drag.to = this.#pointOf(event);
    if (finger) this.#zoom(apart(event, finger) / (apart(last, finger) || 1), this.#pointOf(finger));
    else if (this.isDrawing) this.redraw();
    else this.#pan(last.clientX - event.clientX, last.clientY - event.clientY);
  }

  #release(event) {
    if (!this.#pointers.delete(event.pointerId) || this.#pointers.size) return;
    const [isClick, drawn] = [this.#drag.travel < 5, this.#drawn()];
    this.#drag = null;
    this.redraw();
    if (event.type === "pointercancel" || !this.#tiles) return;
    if (this.isDrawing) {
      const box = this.#desk.draft.frame.box(drawn);
      if (isClick || Math.min(width(box), height(box)) < 4) return;
      const done = this.#shaping?.done ?? ((drawnBox) => this.#desk.addLine(drawnBox));
      this.isDrawing = false;
      done(box);
    } else if (isClick) {
      const word = this.#wordAt(this.#pointOf(event));
      const unread = this.#desk.draft.unread.find((rect) => !distance(rect, rectAt(this.#pointOf(event))));
      if (unread) this.#desk.readPlace(unread);
      else if (word) this.#desk.point(word);
    }
  }

  /** A pinch on a touchpad arrives as the wheel with Control. */
  #wheel(event) {
    event.preventDefault();
    const unit = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 32;
    const [dx, dy] = [event.deltaX * unit, event.deltaY * unit];
    if (event.ctrlKey || event.metaKey) this.#zoom(Math.exp(-clamp(dy, -30, 30) / 100), this.#pointOf(event));
    else if (event.shiftKey) this.#pan(dx || dy, 0);
    else this.#pan(dx, dy);
  }

  #key(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ARROWS) this.#pan(...ARROWS[event.key].map((sign) => sign * 80));
    else if (["+", "="].includes(event.key)) this.#zoom(ZOOM_STEP);
    else if (event.key === "-") this.#zoom(1 / ZOOM_STEP);
    else if (["0", "٠"].includes(event.key)) this.#fit(true);
    else return;
    event.preventDefault();
  }
}

function handlesOf(rect, pixel) {
  const [{ x, y }, gap] = [centre(rect), GAP * pixel];
  return { left: { x: rect.left - gap, y }, right: { x: rect.right + gap, y }, top: { x, y: rect.top - gap }, bottom: { x, y: rect.bottom + gap } };
}

function outline(context, rect, pixel, colour = ACCENT, hasHandles = false) {
  const gap = GAP * pixel;
  Object.assign(context, { strokeStyle: colour, lineWidth: 2 * pixel });
  context.beginPath();
  context.roundRect(rect.left - gap, rect.top - gap, width(rect) + 2 * gap, height(rect) + 2 * gap, gap);
  context.stroke();
  context.fillStyle = colour;
  for (const { x, y } of hasHandles ? Object.values(handlesOf(rect, pixel)) : []) context.fillRect(x - 4 * pixel, y - 4 * pixel, 8 * pixel, 8 * pixel);
}
