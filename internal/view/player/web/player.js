// Shows one moment of a drive.
import { onRestyle } from "./draw.js";
import { overlayOf, startOf } from "./laps.js";
import { TrackMap } from "./map.js";
import { fillPanels } from "./panels.js";
import { drawCharts, drawGrip } from "./plots.js";
import { indexAt } from "./reel.js";

export class Player {
  /** @type {Drive | undefined} */
  drive;
  /** ms */
  time = 0;
  /** The lap to lay over the one on show. @type {Run | undefined} */
  overlaid;
  /** The last pair of laps that was aligned. @type {{run: Run, lap: Lap, at: (time: number) => Overlay} | undefined} */
  aligned;
  stale = true;
  map = new TrackMap(() => (this.stale = true));

  /** @param {(elapsed: number) => void} advance is called before each picture, with the ms since the last @param {(shot: Shot) => void} shown */
  run(advance, shown) {
    onRestyle("map", () => (this.stale = true));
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
    const { drive } = this;
    if (!drive?.ticks.length) return undefined;
    const index = indexAt(drive.ticks, this.time);
    const tick = drive.ticks[index];
    // The drive's last tick may fall just past its last lap, and still belongs to it.
    const slack = index === drive.ticks.length - 1 && drive.ending ? 100 : 0;
    const lap = drive.laps.find((one) => startOf(one) <= tick.time && tick.time < one.end + slack);
    return {
      drive, index, tick, lap, overlay: lap && this.overlay(drive, lap, tick.time),
      detail: drive.details[indexAt(drive.details, tick.time)], panel: drive.panels[indexAt(drive.panels, tick.time)],
    };
  }

  /** @param {Drive} drive @param {Lap} lap @param {number} time */
  overlay(drive, lap, time) {
    const run = this.overlaid;
    if (!run || !lap.profile) return undefined;
    if (this.aligned?.run !== run || this.aligned.lap !== lap) {
      this.aligned = { run, lap, at: overlayOf(run, { label: "", drive, lap, profile: lap.profile }) };
    }
    return this.aligned.at(time);
  }
}
