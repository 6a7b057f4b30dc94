// The debrief's drawings.
import { Sheet, circle, figure, polyline, roundUp } from "./draw.js";
import { cellsOf, placeInto, stretchesOf, sum } from "./laps.js";
import { boundsOf } from "./viewpoint.js";

const margin = { left: 36, right: 8, top: 8, bottom: 18 }; // pixels

/** A chart against the distance from the timing line. */
class DistanceChart extends Sheet {
  /** @param {string} id @param {number} lapLength @param {number[]} values that must fit @param {number} least range */
  constructor(id, lapLength, values, least) {
    super(id);
    const step = roundUp(Math.max(Math.max(0, ...values) - Math.min(0, ...values), least) / 5);
    const [lowest, highest] = [Math.floor(Math.min(0, ...values) / step + 0.05), Math.ceil(Math.max(step, ...values) / step)];
    this.low = lowest * step;
    this.high = highest * step;
    for (let i = lowest; i <= highest; i++) {
      this.stroke(polyline([this.at(0, i * step), this.at(1, i * step)]), i ? "rule" : "wall", 1);
      this.label(`${Number((i * step).toPrecision(3))}`, margin.left - 5, this.at(0, i * step)[1], "right");
    }
    const apart = roundUp((60 * lapLength) / Math.max(this.width, 100));
    for (let metres = 0; metres < lapLength - apart / 3; metres += apart) {
      this.label(`${metres} m`, this.at(metres / lapLength, 0)[0], this.height - 6, "center");
    }
  }

  /** @param {number} share of the lap @param {number} value @returns {Point} */
  at(share, value) {
    const [width, height] = [this.width - margin.left - margin.right, this.height - margin.top - margin.bottom];
    return [margin.left + share * width, margin.top + ((this.high - value) / (this.high - this.low)) * height];
  }

  /** @param {number[]} values at the end of each cell */
  curve(values) {
    return polyline(values.map((value, i) => this.at((i + 1) / values.length, value)));
  }
}

/** @param {MouseEvent} event on a chart @param {Cell[]} cells */
export function cellUnder({ offsetX, currentTarget }, cells) {
  const share = (offsetX - margin.left) / (/** @type {Element} */ (currentTarget).clientWidth - margin.left - margin.right);
  return cells[Math.min(Math.max(Math.floor(share * cells.length), 0), cells.length - 1)];
}

/** Behind the speeds, each stretch is named after its limit where there is room. @param {Cell[]} ours @param {Cell[]} theirs @param {number} lapLength */
export function drawSpeeds(ours, theirs, lapLength) {
  const chart = new DistanceChart("speed-trace", lapLength, [...ours, ...theirs].map((cell) => cell.speed), 1);
  stretchesOf(ours).forEach(({ from, to, limit }, i) => {
    const [[left, top], [right, bottom]] = [chart.at(from / ours.length, chart.high), chart.at(to / ours.length, 0)];
    chart.pen.globalAlpha = i % 2 ? 0.12 : 0;
    chart.fill(polyline([[left, top], [right, top], [right, bottom], [left, bottom]], true), "wall");
    chart.pen.globalAlpha = 1;
    if (chart.pen.measureText(limit.name).width < right - left) chart.label(limit.name, (left + right) / 2, bottom - 9, "center");
  });
  chart.stroke(chart.curve(theirs.map((cell) => cell.speed)), "overlay", 2, [2, 3]);
  chart.stroke(chart.curve(ours.map((cell) => cell.speed)), "rollout", 2);
}

/** @param {number[]} losses s in each cell @param {number} lapLength */
export function drawGap(losses, lapLength) {
  const gaps = losses.map((_, i) => sum(losses.slice(0, i + 1)));
  const chart = new DistanceChart("gap-trace", lapLength, gaps, 0.05);
  chart.stroke(chart.curve(gaps), "ink", 2);
}

/**
 * The lap's path: the bolder, the more time was lost or gained there.
 * @param {import("./map.js").Scenery} scenery @param {Run} run @param {number[]} losses @param {number} sectors
 */
export function drawLossMap(scenery, run, losses, sectors) {
  const sheet = new Sheet("loss-map");
  const places = cellsOf(run).map((cell) => placeInto(run, cell.entered));
  const { middle, size } = boundsOf(scenery.landmarks);
  const scale = Math.max(Math.min((sheet.width - 24) / size[0], (sheet.height - 24) / size[1]), 0.001);
  sheet.pen.save();
  sheet.look(middle, scale);
  scenery.draw(sheet, run.drive === scenery.drive ? run.lap.end : 0);
  sheet.stroke(polyline(places, true), "faint", 1);
  const smooth = losses.map((_, i) => sum([-2, -1, 0, 1, 2].map((by) => losses.at((i + by) % losses.length) ?? 0)) / 5);
  const most = Math.max(...smooth.map(Math.abs), (0.05 * run.lap.time) / losses.length); // so that noise stays faint
  sheet.pen.lineCap = "round";
  smooth.forEach((loss, i) => {
    const share = Math.abs(loss) / most;
    if (share > 0.1) sheet.stroke(polyline([places[i], places[(i + 1) % places.length]]), loss > 0 ? "danger" : "line", 1 + 8 * share);
  });
  sheet.pen.restore();

  sheet.scale = 1;
  for (let sector = 0; sector < sectors; sector++) {
    const place = places[(sector * places.length) / sectors];
    const [x, y] = [sheet.width / 2 + (place[0] - middle[0]) * scale, sheet.height / 2 - (place[1] - middle[1]) * scale];
    sheet.fill(circle(x, y, 8), "card");
    sheet.stroke(circle(x, y, 8), "ink", 1.5);
    sheet.label(figure(sector + 1, 0), x, y + 1, "center");
  }
}
