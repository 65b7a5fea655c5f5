// A box is in the scan's pixels. A rect has the same four sides, on the page turned upright.

export const width = (rect) => rect.right - rect.left;
export const height = (rect) => rect.bottom - rect.top;
export const centre = (rect) => ({ x: (rect.left + rect.right) / 2, y: (rect.top + rect.bottom) / 2 });
export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
export const sharedWidth = (one, other) => Math.min(one.right, other.right) - Math.max(one.left, other.left);
export const sharedHeight = (one, other) => Math.min(one.bottom, other.bottom) - Math.max(one.top, other.top);
export const meets = (one, other) => sharedWidth(one, other) > 0 && sharedHeight(one, other) > 0;
export const rectAt = ({ x, y }) => ({ left: x, top: y, right: x, bottom: y });

export function distance(one, other) {
  return Math.hypot(Math.min(sharedWidth(one, other), 0), Math.min(sharedHeight(one, other), 0));
}

export function around(rects) {
  const side = (pick, name) => pick(...rects.map((rect) => rect[name]));
  const { min, max } = Math;
  return { left: side(min, "left"), top: side(min, "top"), right: side(max, "right"), bottom: side(max, "bottom") };
}

export function nearest(items, cost) {
  return items.reduce((best, item) => (best === null || cost(item) < cost(best) ? item : best), null);
}

function turned(rect, angle) {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const corners = [rect.left, rect.right].flatMap((x) => [rect.top, rect.bottom].map((y) => [x, y]));
  return around(corners.map(([x, y]) => rectAt({ x: x * cos - y * sin, y: x * sin + y * cos })));
}

export class Frame {
  constructor({ width, height, turn }) {
    this.angle = (turn * Math.PI) / 180;
    this.image = { left: 0, top: 0, right: width, bottom: height };
    this.bounds = turned(this.image, -this.angle);
  }

  /** The level rectangle that, once turned, has this box around it. */
  rect(box) {
    const { x, y } = centre(turned(box, -this.angle));
    let [cos, sin] = [Math.abs(Math.cos(this.angle)), Math.abs(Math.sin(this.angle))];
    let [across, down] = cos > sin ? [width(box), height(box)] : [height(box), width(box)];
    [cos, sin] = [Math.max(cos, sin), Math.min(cos, sin)];
    const spread = cos * cos - sin * sin;
    if (spread > 0.5) {
      [across, down] = [
        Math.max((across * cos - down * sin) / spread, across / 4),
        Math.max((down * cos - across * sin) / spread, down / 4),
      ];
    }
    return { left: x - across / 2, top: y - down / 2, right: x + across / 2, bottom: y + down / 2 };
  }

  box(rect) {
    const { left, top, right, bottom } = turned(rect, this.angle);
    const x = (value) => clamp(Math.round(value), 0, this.image.right);
    const y = (value) => clamp(Math.round(value), 0, this.image.bottom);
    return { left: x(left), top: y(top), right: x(right), bottom: y(bottom) };
  }
}
