// Which part of the track the map shows.
import { find, say } from "./draw.js";
import { handle } from "./hand.js";
import { indexAt, shapesOf } from "./reel.js";

const clamp = (/** @type {number} */ x, /** @type {number} */ limit) => Math.min(Math.max(x, -limit), limit);

/** @param {Point[]} points @returns {{middle: Point, size: Point}} */
export function boundsOf(points) {
  const [xs, ys] = [0, 1].map((axis) =>
    points.reduce(([low, high], point) => [Math.min(low, point[axis]), Math.max(high, point[axis])], [points[0]?.[axis] ?? 0, points[0]?.[axis] ?? 0]));
  return { middle: [(xs[0] + xs[1]) / 2, (ys[0] + ys[1]) / 2], size: [Math.max(xs[1] - xs[0], 5), Math.max(ys[1] - ys[0], 5)] };
}

export class Viewpoint {
  follows = true;
  zoom = 1;
  /** m that the user has dragged the view by @type {Point} */
  pan = [0, 0];
  /** pixels for each metre, as last drawn */
  scale = 1;
  /** @type {Point[]} */
  landmarks = [];
  bounds = boundsOf([]);

  /** @param {() => void} redraw */
  constructor(redraw) {
    const canvas = find("map", HTMLCanvasElement);
    const drag = (/** @type {Point} */ [x, y]) => {
      if (!this.follows) this.pan = [this.pan[0] - x / this.scale, this.pan[1] + y / this.scale];
      redraw();
    };
    const zoomBy = (/** @type {number} */ wanted, /** @type {Point} */ [x, y] = [0, 0]) => {
      const [least, most] = this.follows ? [0.1, 6] : [0.5, 40];
      const factor = Math.min(Math.max(this.zoom * wanted, least), most) / this.zoom;
      this.zoom *= factor;
      this.scale *= factor;
      drag([x * (1 - factor), y * (1 - factor)]); // so that the place stays under the hand
    };
    handle(canvas, zoomBy, drag);
    find("closer", HTMLElement).addEventListener("click", () => zoomBy(1.5));
    find("further", HTMLElement).addEventListener("click", () => zoomBy(1 / 1.5));
    find("follow", HTMLElement).addEventListener("click", () => {
      Object.assign(this, { follows: !this.follows, zoom: 1, pan: [0, 0] });
      say("follow", this.follows ? "Whole track" : "Follow the car");
      canvas.classList.toggle("loose", !this.follows);
      redraw();
    });
  }

  /** On another track the view starts afresh. @param {Point[]} landmarks */
  survey(landmarks) {
    const bounds = boundsOf(landmarks);
    if (JSON.stringify(bounds) !== JSON.stringify(this.bounds)) Object.assign(this, { zoom: 1, pan: [0, 0] });
    Object.assign(this, { landmarks, bounds });
  }

  /** @param {{width: number, height: number}} sheet @param {Shot} shot @returns {{middle: Point, scale: number}} */
  frame({ width, height }, { drive, tick }) {
    if (this.follows && tick.located) {
      const across = (15 * drive.stage.length) / this.zoom; // m, of the shorter side
      const [x, y] = lead(drive.details, tick.time, across / 4);
      this.scale = Math.max(Math.min(width, height), 1) / across;
      return { middle: [tick.x + x, tick.y + y], scale: this.scale };
    }
    const { middle, size } = this.bounds;
    this.scale = this.zoom * Math.max(Math.min((width - 40) / size[0], (height - 70) / size[1]), 0.001);
    this.keepInView(tick.located ? [...this.landmarks, [tick.x, tick.y]] : this.landmarks, [(0.4 * width) / this.scale, (0.4 * height) / this.scale]);
    return { middle: [middle[0] + this.pan[0], middle[1] + this.pan[1]], scale: this.scale };
  }

  /** Drags the view back by the least that brings one of the points within reach of its middle. @param {Point[]} points @param {Point} reach */
  keepInView(points, reach) {
    const [x, y] = [this.bounds.middle[0] + this.pan[0], this.bounds.middle[1] + this.pan[1]];
    let back = points.length ? [Infinity, Infinity] : [0, 0];
    for (const point of points) {
      const needed = [point[0] - x - clamp(point[0] - x, reach[0]), point[1] - y - clamp(point[1] - y, reach[1])];
      if (Math.hypot(...needed) < Math.hypot(...back)) back = needed;
    }
    this.pan = [this.pan[0] + back[0], this.pan[1] + back[1]];
  }
}

/** From the car to the middle of each plan. @type {WeakMap<Detail, Point>} */
const leads = new WeakMap();

/**
 * How far the view leads the car: toward its recent plans, which fade in and out so that it does not shake.
 * @param {Detail[]} details @param {number} time @param {number} most m @returns {Point}
 */
function lead(details, time, most) {
  const span = 500; // ms
  let [x, y, total] = [0, 0, 1e-9];
  for (const detail of details.slice(indexAt(details, time - span), indexAt(details, time) + 1)) {
    if (!leads.has(detail)) {
      const { plan } = shapesOf(detail);
      const middle = plan[Math.floor(plan.length / 2)];
      leads.set(detail, middle ? [middle[0] - plan[0][0], middle[1] - plan[0][1]] : [0, 0]);
    }
    const [dx, dy] = leads.get(detail) ?? [0, 0];
    const weight = Math.max(span / 2 - Math.abs(time - span / 2 - detail.time), 1);
    [x, y, total] = [x + weight * dx, y + weight * dy, total + weight];
  }
  const share = Math.min(1 / total, most / (Math.hypot(x, y) + 1e-9));
  return [x * share, y * share];
}
