// The view from above.
import { Sheet, circle, polyline, roundUp } from "./draw.js";
import { ticksIn } from "./laps.js";
import { between, indexAt, placesOf, pointsOf, shapesOf } from "./reel.js";
import { Viewpoint, boundsOf } from "./viewpoint.js";

/** What is drawn under every tick. */
export class Scenery {
  /** The markings that were last drawn, as paths. @type {{of?: Markings, line: Path2D, zones: {label: string, path: Path2D, middle: Point}[]}} */
  marked = { line: new Path2D(), zones: [] };

  /** @param {Drive} drive */
  constructor(drive) {
    const loops = (drive.stage.edges ?? []).map(pointsOf);
    this.drive = drive;
    this.edges = loops.reduce((path, loop) => polyline(loop, true, path), new Path2D());
    /** The track's outline, or the path where there is no map. */
    this.landmarks = loops.length ? loops.flat() : placesOf(drive.ticks);
  }

  /** @param {number} time */
  markingsAt(time) {
    const of = this.drive.markings[indexAt(this.drive.markings, time)];
    if (of !== this.marked.of) {
      const zones = (of.zones ?? []).map(({ label, outline }) => ({ label, path: polyline(pointsOf(outline), true), middle: boundsOf(pointsOf(outline)).middle }));
      this.marked = { of, line: polyline(pointsOf(of.line), true), zones };
    }
    return this.marked;
  }

  /** @param {Sheet} sheet @param {number} time */
  draw(sheet, time) {
    sheet.fill(this.edges, "road", "evenodd");
    sheet.stroke(this.edges, "wall", 2);
    for (const { label, path, middle } of this.markingsAt(time).zones) {
      sheet.pen.globalAlpha = 0.14;
      sheet.fill(path, "scan");
      sheet.pen.globalAlpha = 1;
      sheet.stroke(path, "scan", 1, [4, 4]);
      sheet.pen.save();
      sheet.pen.transform(1 / sheet.scale, 0, 0, -1 / sheet.scale, ...middle);
      sheet.label(label, 0, 0, "center");
      sheet.pen.restore();
    }
  }
}

export class TrackMap {
  /** @type {Scenery | undefined} */
  scenery;

  /** @param {() => void} redraw */
  constructor(redraw) {
    this.viewpoint = new Viewpoint(redraw);
  }

  /** @param {Drive} drive */
  load(drive) {
    this.scenery = new Scenery(drive);
    this.viewpoint.survey(this.scenery.landmarks);
  }

  /** @param {Shot} shot */
  draw(shot) {
    if (!this.scenery) return;
    const sheet = new Sheet("map");
    const { drive, tick, detail, lap, overlay } = shot;
    const { middle, scale } = this.viewpoint.frame(sheet, shot);
    sheet.pen.save();
    sheet.look(middle, scale);
    this.scenery.draw(sheet, tick.time);
    sheet.stroke(this.scenery.markingsAt(tick.time).line, "line", 1.5, [8, 6]);
    if (overlay && lap) {
      sheet.stroke(polyline(placesOf(ticksIn({ drive, lap }))), "faint", 1.5);
      sheet.stroke(polyline(placesOf(ticksIn(overlay.run))), "overlay", 2.5, [2, 3]);
      drawCar(sheet, drive.stage, overlay.at(tick.time), "road", "overlay");
    }
    sheet.stroke(polyline(placesOf(between(drive.ticks, tick.time - 3000, tick.time))), "faint", 1.5);
    if (detail) drawShapes(sheet, shapesOf(detail));
    if (tick.located) drawCar(sheet, drive.stage, tick, tick.current ? "car" : "road", tick.current ? "ink" : "faint");
    sheet.pen.restore();

    sheet.scale = 1;
    const metres = roundUp(30 / scale);
    const [end, base] = [14 + metres * scale, sheet.height - 12];
    sheet.stroke(polyline([[14, base - 6], [14, base], [end, base], [end, base - 6]]), "faint", 1.5);
    sheet.label(`${Number(metres.toPrecision(1))} m`, 20, base - 9);
  }
}

/** @param {Sheet} sheet @param {Shapes} shapes */
function drawShapes(sheet, { plan, scan, obstacles, rollouts }) {
  for (const { weight, path } of rollouts) {
    sheet.pen.globalAlpha = 0.25 + 0.5 * Math.sqrt(weight);
    sheet.stroke(polyline(path), "rollout", 0.9 + 1.6 * Math.sqrt(weight));
  }
  sheet.pen.globalAlpha = 1;
  sheet.stroke(polyline(plan), "road", 6);
  sheet.stroke(polyline(plan), "ink", 3.5);
  sheet.fill(scan.reduce((path, [x, y]) => circle(x, y, 2.2 / sheet.scale, path), new Path2D()), "scan");
  for (const { x, y, radius: size, speed } of obstacles) {
    const radius = Math.max(size, 6 / sheet.scale);
    const mark = circle(x, y, radius);
    const arm = radius * Math.SQRT1_2;
    if (speed) circle(x, y, radius / 2, mark);
    else polyline([[x - arm, y + arm], [x + arm, y - arm]], false, polyline([[x - arm, y - arm], [x + arm, y + arm]], false, mark));
    sheet.stroke(mark, speed ? "moving" : "danger", 2.5);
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
