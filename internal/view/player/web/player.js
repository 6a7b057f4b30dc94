// Shows one moment of a drive.
import { find } from "./draw.js";
import { TrackMap } from "./map.js";
import { fillPanels } from "./panels.js";
import { drawCharts, drawGrip } from "./plots.js";
import { indexAt, startOf } from "./reel.js";

export class Player {
  /** @type {Drive | undefined} */
  drive;
  /** ms */
  time = 0;
  /** The lap to lay over the one on show. @type {Lap | undefined} */
  rival;
  stale = true;
  map = new TrackMap(() => (this.stale = true));

  /** @param {(elapsed: number) => void} advance is called before each picture, with the ms since the last @param {(shot: Shot) => void} shown */
  run(advance, shown) {
    new ResizeObserver(() => (this.stale = true)).observe(find("map", HTMLElement));
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => (this.stale = true));
    let last = performance.now();
    const paint = (/** @type {number} */ now) => {
      requestAnimationFrame(paint);
      advance(Math.max(now - last, 0));
      last = now;
      const shot = this.stale ? this.shot() : undefined;
      if (!shot) return;
      this.stale = false;
      fillPanels(shot);
      shown(shot);
      this.map.draw(shot);
      drawGrip(shot);
      drawCharts(shot);
    };
    requestAnimationFrame(paint);
  }

  /** @param {Drive} drive */
  load(drive) {
    this.drive = drive;
    this.time = 0;
    this.stale = true;
    this.map.load(drive);
  }

  /** @param {number} time */
  seek(time) {
    const ticks = this.drive?.ticks;
    if (!ticks?.length) return;
    const within = Math.min(Math.max(time, ticks[0].time), ticks[ticks.length - 1].time);
    this.stale ||= indexAt(ticks, within) !== indexAt(ticks, this.time);
    this.time = within;
  }

  /** @returns {Shot | undefined} */
  shot() {
    const { drive, rival } = this;
    if (!drive?.ticks.length) return undefined;
    const index = indexAt(drive.ticks, this.time);
    const tick = drive.ticks[index];
    const lap = drive.laps.find((l) => startOf(l) - 20 <= tick.time && tick.time < l.end);
    return {
      drive, index, tick, detail: drive.details[indexAt(drive.details, tick.time)],
      rival: rival && lap && { lap: rival, shift: startOf(rival) - startOf(lap) },
    };
  }
}
