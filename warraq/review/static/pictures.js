// Small images of the scan, fetched one at a time and only while they are in view.
// Each may cost the service a page's decoding, and all at once would hold up the saving of edits.

import { request, ServiceError } from "./api.js";
import { element } from "./dom.js";

export class Pictures {
  #urls = new WeakMap();
  #inView = new Set();
  #isFetching = false;
  #observer = new IntersectionObserver((changes) => {
    for (const { target, isIntersecting } of changes) this.#inView[isIntersecting ? "add" : "delete"](target);
    this.#fetchAll();
  });

  canvasFor(url) {
    const canvas = element("canvas", { width: 0, height: 0, "aria-busy": "true", "aria-hidden": "true" });
    this.#urls.set(canvas, url);
    this.#observer.observe(canvas);
    return canvas;
  }

  close() {
    this.#observer.disconnect();
    this.#inView.clear();
  }

  async #fetchAll() {
    if (this.#isFetching) return;
    this.#isFetching = true;
    for (const canvas of this.#inView) {
      this.#observer.unobserve(canvas);
      this.#inView.delete(canvas);
      await draw(canvas, this.#urls.get(canvas));
    }
    this.#isFetching = false;
  }
}

async function draw(canvas, url) {
  try {
    const bitmap = await createImageBitmap(await (await request(url)).blob());
    Object.assign(canvas, { width: bitmap.width, height: bitmap.height });
    canvas.getContext("2d").drawImage(bitmap, 0, 0);
    bitmap.close();
  } catch (error) {
    if (error instanceof ServiceError) canvas.title = error.message;
    else reportError(error);
  }
  canvas.ariaBusy = false;
}
