// The g-g plot, and the charts of the last seconds.
import { Sheet, circle, figure, find, polyline, roundUp, say } from "./draw.js";
import { between } from "./reel.js";

const chartSpan = 10_000; // ms

/** @param {Shot} shot */
export function drawGrip({ drive, tick, panel }) {
  const sheet = new Sheet("grip");
  const recent = between(drive.ticks, tick.time - 4000, tick.time).filter((t) => t.current);
  const [sideways, braking] = (panel?.envelope ?? [0, 0]).map((n) => n / 100);
  const most = 5 * Math.ceil(Math.min(Math.max(5, sideways, braking, ...recent.map((t) => Math.hypot(t.forward, t.left))), 30) / 5);
  const [x, y] = [sheet.width / 2, sheet.height / 2];
  const scale = Math.max(Math.min(x, y) - 14, 1) / most;
  for (let ring = 5; ring <= most; ring += 5) {
    sheet.stroke(circle(x, y, ring * scale), "rule", 1);
    sheet.label(`${ring}`, x + 0.72 * ring * scale + 3, y - 0.72 * ring * scale - 3);
  }
  sheet.stroke(polyline([[x - most * scale, y], [x + most * scale, y]], false, polyline([[x, y - most * scale], [x, y + most * scale]])), "rule", 1);
  sheet.label("faster", x, 7, "center");
  sheet.label("braking", x, sheet.height - 6, "center");
  sheet.label("L", x - most * scale - 4, y, "right");
  sheet.label("R", x + most * scale + 4, y);
  if (sideways) {
    const envelope = new Path2D();
    envelope.ellipse(x, y, sideways * scale, Math.abs(braking) * scale, 0, 0, Math.PI);
    sheet.stroke(envelope, "line", 2, [5, 3]);
  }
  /** @type {Point[]} */
  const points = recent.map((t) => [x - t.left * scale, y - t.forward * scale]);
  sheet.stroke(polyline(points), "rollout", 1.5);
  const now = circle(x - tick.left * scale, y - tick.forward * scale, 5);
  sheet.fill(now, "car");
  sheet.stroke(now, "ink", 2);
}

/** @param {Shot} shot */
export function drawCharts(shot) {
  const { takesSpeed } = shot.drive.stage;
  say("throttle-name", takesSpeed ? "Asked" : "Throttle");
  drawChart(shot, "speed", false, " m/s");
  drawChart(shot, "steering", true, "");
  drawChart(shot, "throttle", !takesSpeed, takesSpeed ? " m/s" : "");
  if (!find("tick-chart", HTMLElement).hidden) drawChart(shot, "took", false, " ms");
}

/** @param {Shot} shot @param {"speed" | "steering" | "throttle" | "took"} key @param {boolean} twoSided @param {string} unit */
function drawChart({ drive, tick, overlay }, key, twoSided, unit) {
  say(`${key}-now`, figure(tick[key], 2, unit));
  const sheet = new Sheet(key);
  const ours = between(drive.ticks, tick.time - chartSpan, tick.time);
  const theirs = overlay ? ours.map((t) => overlay.at(t.time)) : [];
  const values = [...ours, ...theirs].map((t) => t[key]).filter(Number.isFinite);
  const high = twoSided ? 1 : roundUp(Math.max(1, ...values));
  const low = twoSided ? -1 : Math.floor(Math.min(0, ...values));
  const left = 28;
  const height = (/** @type {number} */ value) => 6 + ((high - value) / (high - low)) * (sheet.height - 12);
  for (const level of new Set([low, 0, high])) {
    sheet.stroke(polyline([[left, height(level)], [sheet.width, height(level)]]), "rule", 1);
    sheet.label(`${level}`, left - 5, height(level), "right");
  }
  const curve = (/** @type {Tick[]} */ ticks) =>
    polyline(ticks.map((t, i) => [sheet.width - ((tick.time - ours[i].time) / chartSpan) * (sheet.width - left), height(t[key])]));
  sheet.stroke(curve(theirs), "overlay", 2, [2, 3]);
  sheet.stroke(curve(ours), "rollout", 1.8);
}
