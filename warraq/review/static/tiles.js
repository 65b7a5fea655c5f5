// The scan, drawn from tiles at about the screen's resolution. Fires "load" when there is more to show.

import { request, ServiceError } from "./api.js";
import { clamp } from "./geometry.js";

const KEPT = 160;
const AT_ONCE = 3;
const RETRY_PAUSE = 5000;

const keyOf = (tile) => tile.join("/");

export class Tiles extends EventTarget {
  #url;
  #size;
  #top;
  #bitmaps = new Map();
  #loading = new Set();
  /** By canvas: what it lacked when last drawn. Tiles that have scrolled away are so never fetched. */
  #wanted = new Map();
  #resumeAt = 0;

  constructor(url, { width, height, tile }) {
    super();
    this.#url = url;
    this.#size = tile;
    this.#top = Math.max(0, Math.ceil(Math.log2(Math.max(width, height) / tile)));
  }

  /** Clears the canvas, draws the scan, and leaves the context in upright coordinates. Returns what is in view. */
  paint(canvas, frame, { x, y, scale }) {
    const [across, down] = [canvas.clientWidth, canvas.clientHeight];
    const pixels = { width: Math.round(across * devicePixelRatio), height: Math.round(down * devicePixelRatio) };
    if (canvas.width !== pixels.width || canvas.height !== pixels.height) Object.assign(canvas, pixels);
    const [context, zoom] = [canvas.getContext("2d"), scale * devicePixelRatio];
    const [dx, dy] = [across / 2 / scale, down / 2 / scale];
    const seen = { left: x - dx, top: y - dy, right: x + dx, bottom: y + dy };
    context.reset();
    context.scale(zoom, zoom);
    context.translate(-seen.left, -seen.top);
    context.save();
    context.rotate(-frame.angle);
    const tiles = this.#within(frame.box(seen), clamp(Math.floor(-Math.log2(zoom)), 0, this.#top));
    const missing = tiles.filter((tile) => !this.#bitmaps.has(keyOf(tile)));
    for (const tile of tiles) this.#draw(context, tile, 0.5 / zoom);
    context.restore();
    this.#wanted.set(canvas, [...missing.map((tile) => this.#available(tile)), ...missing].map(keyOf));
    canvas.ariaBusy = missing.length > 0;
    this.#fetchMore();
    return seen;
  }

  close() {
    this.#wanted.clear();
    for (const bitmap of this.#bitmaps.values()) bitmap.close();
    this.#bitmaps.clear();
  }

  #within(box, level) {
    const span = this.#size * 2 ** level;
    const tiles = [];
    for (let row = Math.floor(box.top / span); row * span < box.bottom; row++) {
      for (let column = Math.floor(box.left / span); column * span < box.right; column++) {
        tiles.push([level, column, row]);
      }
    }
    return tiles;
  }

  /** The tile itself, or a coarser one that stands in for it while it loads. */
  #available(tile) {
    const [level, column, row] = tile;
    if (level === this.#top || this.#bitmaps.has(keyOf(tile))) return tile;
    return this.#available([level + 1, column >> 1, row >> 1]);
  }

  /** Each tile laps a little over the next, or a hairline would show between them. */
  #draw(context, [level, column, row], lap) {
    const source = this.#available([level, column, row]);
    const bitmap = this.#bitmaps.get(keyOf(source));
    if (!bitmap) return;
    this.#bitmaps.delete(keyOf(source));
    this.#bitmaps.set(keyOf(source), bitmap);
    const span = this.#size * 2 ** level;
    const part = span / 2 ** source[0];
    const [x, y] = [(column * part) % this.#size, (row * part) % this.#size];
    context.drawImage(bitmap, x, y, part, part, column * span, row * span, span + lap, span + lap);
  }

  #fetchMore() {
    for (const key of [...this.#wanted.values()].flat()) {
      if (this.#loading.size >= AT_ONCE || Date.now() < this.#resumeAt) return;
      if (!this.#bitmaps.has(key) && !this.#loading.has(key)) this.#fetch(key);
    }
  }

  async #fetch(key) {
    this.#loading.add(key);
    try {
      const answer = await request(`${this.#url}/${key}`);
      this.#bitmaps.set(key, await createImageBitmap(await answer.blob()));
      for (const [oldest, bitmap] of this.#bitmaps) {
        if (this.#bitmaps.size <= KEPT) break;
        this.#bitmaps.delete(oldest);
        bitmap.close();
      }
      this.dispatchEvent(new Event("load"));
    } catch (error) {
      const isFinal = error instanceof ServiceError && !error.mayPass;
      this.#resumeAt = isFinal ? Infinity : Date.now() + RETRY_PAUSE;
      if (isFinal) throw error;
      setTimeout(() => this.#fetchMore(), RETRY_PAUSE + 50);
    } finally {
      this.#loading.delete(key);
    }
  }
}
