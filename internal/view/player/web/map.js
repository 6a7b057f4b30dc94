// The view from above.
import { Sheet, circle, find, polyline, roundUp, say } from "./draw.js";
import { handle } from "./hand.js";
import { between, indexAt, pointsOf, startOf } from "./reel.js";

export class TrackMap {
  follows = true;
  zoom = 1;
  /** m that the user has dragged the view by @type {Point} */
  pan = [0, 0];
  scale = 1;
  edges = new Path2D();
  line = new Path2D();
  bounds = { left: 0, right: 0, bottom: 0, top: 0 };

  /** @param {() => void} redraw */
  constructor(redraw) {
    const canvas = find("map", HTMLCanvasElement);
    const drag = (/** @type {Point} */ [x, y]) => {
      if (!this.follows) this.pan = [this.pan[0] - x / this.scale, this.pan[1] + y / this.scale];
      redraw();
    };
    const zoomBy = (/** @type {number} */ wanted, /** @type {Point} */ [x, y] = [0, 0]) => {
      const factor = Math.min(Math.max(this.zoom * wanted, 0.1), 40) / this.zoom;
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

  /** @param {Drive} drive */
  load({ stage, ticks }) {
    const loops = (stage.edges ?? []).map(pointsOf);
    this.edges = loops.reduce((path, loop) => polyline(loop, true, path), new Path2D());
    this.line = polyline(pointsOf(stage.line), true);
    const b = { left: Infinity, right: -Infinity, bottom: Infinity, top: -Infinity };
    for (const [x, y] of loops.length ? loops.flat() : placesOf(ticks)) {
      Object.assign(b, { left: Math.min(b.left, x), right: Math.max(b.right, x), bottom: Math.min(b.bottom, y), top: Math.max(b.top, y) });
    }
    if (b.left <= b.right) this.bounds = b;
  }

  /** The middle of the view, and its pixels for each metre. @param {Sheet} sheet @param {Shot} shot */
  frame(sheet, { drive, tick }) {
    const { left, right, bottom, top } = this.bounds;
    if (this.follows && tick.condition.located) {
      const [x, y] = lead(drive, tick.time);
      const scale = Math.min(sheet.width, sheet.height) / (15 * drive.stage.length);
      return { x: tick.x + x, y: tick.y + y, scale };
    }
    const scale = Math.min((sheet.width - 40) / Math.max(right - left, 5), (sheet.height - 70) / Math.max(top - bottom, 5));
    return { x: (left + right) / 2 + this.pan[0], y: (bottom + top) / 2 + this.pan[1], scale };
  }

  /** @param {Shot} shot */
  draw(shot) {
    const sheet = new Sheet("map");
    const { x, y, scale } = this.frame(sheet, shot);
    const { drive, tick, detail, rival } = shot;
    this.scale = sheet.scale = Math.max(scale * this.zoom, 0.001);
    sheet.pen.save();
    sheet.pen.transform(this.scale, 0, 0, -this.scale, sheet.width / 2 - x * this.scale, sheet.height / 2 + y * this.scale);
    sheet.fill(this.edges, "road", "evenodd");
    sheet.stroke(this.edges, "wall", 2);
    sheet.stroke(this.line, "line", 1.5, [8, 6]);
    if (rival) {
      const start = startOf(rival.lap);
      const own = start - rival.shift;
      sheet.stroke(polyline(placesOf(between(drive.ticks, own, own + 1000 * rival.lap.time))), "faint", 1.5);
      sheet.stroke(polyline(placesOf(between(drive.ticks, start, rival.lap.end))), "rival", 2.5, [2, 3]);
      drawCar(sheet, drive.stage, drive.ticks[indexAt(drive.ticks, tick.time + rival.shift)], "road", "rival");
    }
    sheet.stroke(polyline(placesOf(between(drive.ticks, tick.time - 3000, tick.time))), "faint", 1.5);
    if (detail) drawDetail(sheet, detail);
    if (tick.condition.located) drawCar(sheet, drive.stage, tick, "car", "ink");
    sheet.pen.restore();

    sheet.scale = 1;
    const metres = roundUp(50 / this.scale);
    const [end, base] = [14 + metres * this.scale, sheet.height - 12];
    sheet.stroke(polyline([[14, base - 6], [14, base], [end, base], [end, base - 6]]), "faint", 1.5);
    sheet.label(`${Number(metres.toPrecision(1))} m`, 20, base - 9);
  }
}

/** How far the view leads the car: toward its recent plans, which fade in and out so that it does not shake. @param {Drive} drive @param {number} time @returns {Point} */
function lead({ details, stage }, time) {
  const span = 500; // ms
  let [x, y, total] = [0, 0, 1e-9];
  for (const detail of details.slice(indexAt(details, time - span), indexAt(details, time) + 1)) {
    const weight = Math.max(span / 2 - Math.abs(time - span / 2 - detail.time), 1);
    const plan = pointsOf(detail.plan);
    const middle = plan[Math.floor(plan.length / 2)];
    total += weight;
    if (middle) [x, y] = [x + weight * (middle[0] - plan[0][0]), y + weight * (middle[1] - plan[0][1])];
  }
  const share = Math.min(1 / total, (5 * stage.length) / (Math.hypot(x, y) + 1e-9));
  return [x * share, y * share];
}

/** @param {Tick[]} ticks @returns {Point[]} */
function placesOf(ticks) {
  return ticks.filter((tick) => tick.condition.located).map((tick) => [tick.x, tick.y]);
}

/** @param {Sheet} sheet @param {Detail} detail */
function drawDetail(sheet, detail) {
  (detail.rollouts ?? []).forEach((rollout, i) => {
    const weight = Math.sqrt((detail.weights?.[i] ?? 0) / 100);
    sheet.pen.globalAlpha = 0.25 + 0.5 * weight;
    sheet.stroke(polyline(pointsOf(rollout)), "rollout", 0.9 + 1.6 * weight);
  });
  sheet.pen.globalAlpha = 1;
  const plan = polyline(pointsOf(detail.plan));
  sheet.stroke(plan, "road", 6);
  sheet.stroke(plan, "ink", 3.5);
  sheet.fill(pointsOf(detail.scan).reduce((path, [x, y]) => circle(x, y, 2.2 / sheet.scale, path), new Path2D()), "scan");
  for (const obstacle of detail.obstacles ?? []) {
    const [x, y, size, speed] = obstacle.map((n) => n / 100);
    const radius = Math.max(size, 6 / sheet.scale);
    const mark = circle(x, y, radius);
    const arm = radius * Math.SQRT1_2;
    if (speed) circle(x, y, radius / 2, mark);
    else polyline([[x - arm, y + arm], [x + arm, y - arm]], false, polyline([[x - arm, y - arm], [x + arm, y + arm]], false, mark));
    sheet.stroke(mark, "danger", 2.5);
  }
}

/** @param {Sheet} sheet @param {Stage} stage @param {Tick} tick @param {string} fill @param {string} edge */
function drawCar(sheet, stage, tick, fill, edge) {
  const grown = Math.max(1, 14 / (stage.length * sheet.scale)); // so that it can be found on a large track
  const [a, b] = [(grown * stage.length) / 2, (grown * stage.width) / 2];
  sheet.pen.save();
  sheet.pen.translate(tick.x, tick.y);
  sheet.pen.rotate(tick.yaw);
  const outline = polyline([[a, b], [-a, b], [-a, -b], [a, -b]], true);
  sheet.fill(outline, fill);
  sheet.stroke(outline, edge, 2);
  sheet.fill(polyline([[0.8 * a, 0], [0, 0.65 * b], [0, -0.65 * b]], true), edge);
  sheet.pen.restore();
}
