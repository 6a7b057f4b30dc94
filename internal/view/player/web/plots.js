// The g-g plot, and the charts of the last seconds.
import { Sheet, circle, polyline, roundUp, say } from "./draw.js";
import { between } from "./reel.js";

const chartSpan = 10_000; // ms

/** @param {Shot} shot */
export function drawGrip({ drive, tick, detail }) {
  const sheet = new Sheet("grip");
  const recent = between(drive.ticks, tick.time - 4000, tick.time);
  const [sideways, braking] = (detail?.envelope ?? [0, 0]).map((n) => n / 100);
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
  drawChart(shot, "took", false, " ms");
}

/** @param {Shot} shot @param {"speed" | "steering" | "throttle" | "took"} key @param {boolean} signed @param {string} unit */
function drawChart({ drive, tick, rival }, key, signed, unit) {
  say(`${key}-now`, tick[key].toFixed(2) + unit);
  const sheet = new Sheet(key);
  const stretch = (/** @type {number} */ shift) => between(drive.ticks, tick.time + shift - chartSpan, tick.time + shift);
  const ours = stretch(0);
  const theirs = rival ? stretch(rival.shift) : [];
  const values = [...ours, ...theirs].map((t) => t[key]);
  const high = signed ? 1 : roundUp(Math.max(1, ...values));
  const low = signed ? -1 : Math.floor(Math.min(0, ...values));
  const left = 28;
  const height = (/** @type {number} */ value) => 6 + ((high - value) / (high - low)) * (sheet.height - 12);
  for (const level of new Set([low, 0, high])) {
    sheet.stroke(polyline([[left, height(level)], [sheet.width, height(level)]]), "rule", 1);
    sheet.label(`${level}`, left - 5, height(level), "right");
  }
  const curve = (/** @type {Tick[]} */ ticks, /** @type {number} */ end) =>
    polyline(ticks.map((t) => [sheet.width - ((end - t.time) / chartSpan) * (sheet.width - left), height(t[key])]));
  if (rival) sheet.stroke(curve(theirs, tick.time + rival.shift), "rival", 2, [2, 3]);
  sheet.stroke(curve(ours, tick.time), "rollout", 1.8);
}
