// Comparing laps by distance.
import { between, indexAt } from "./reel.js";

/** In ms. @param {Lap} lap */
export function startOf(lap) {
  return lap.end - 1000 * lap.time;
}

/** @param {number[]} numbers */
export function sum(numbers) {
  return numbers.reduce((total, n) => total + n, 0);
}

/** @param {Drive} drive @param {string} source says which drive it is, if it is another @returns {Run[]} */
export function runsOf(drive, source = "") {
  return drive.laps.flatMap((lap) => (lap.profile ? [{ label: `lap ${lap.number}${source}`, drive, lap, profile: lap.profile }] : []));
}

/** @param {{drive: Drive, lap: Lap}} run */
export function ticksIn({ drive, lap }) {
  return between(drive.ticks, startOf(lap), lap.end);
}

/** A time past the lap's end is taken from its start again, as if it were driven over and over. @param {Run} run @param {number} into ms */
function tickInto({ drive, lap }, into) {
  const length = 1000 * lap.time;
  return drive.ticks[indexAt(drive.ticks, startOf(lap) + (((into % length) + length) % length))];
}

/** Where the car was, between two ticks. @param {Run} run @param {number} into ms @returns {Point} */
export function placeInto({ drive: { ticks }, lap }, into) {
  const time = startOf(lap) + into;
  const index = indexAt(ticks, time);
  const [from, to] = [ticks[index], ticks[index + 1] ?? ticks[index]];
  const share = (time - from.time) / (to.time - from.time || 1);
  return [from.x + share * (to.x - from.x), from.y + share * (to.y - from.y)];
}

/** @param {Run} run @returns {Cell[]} from its own timing line on */
export function cellsOf({ drive, profile }) {
  let entered = 0;
  return profile.times.map((tenths, i) => {
    const cell = { entered, took: tenths / 10, speed: profile.speeds[i] / 100, limit: drive.limits[profile.limits[i]] };
    entered += cell.took;
    return cell;
  });
}

/**
 * The cells of one lap, in the order of another's. Two drives may have their timing lines in different places.
 * @param {Run} run @param {Run} like
 * @returns {{cells: Cell[], apart: number}} and the mean distance in m between the two laps' cells
 */
export function align(run, like) {
  const cells = cellsOf(run);
  if (run.drive === like.drive) return { cells, apart: 0 };
  const [theirs, ours] = [run, like].map((one) => cellsOf(one).map((cell) => placeInto(one, cell.entered)));
  const distances = cells.map((_, shift) =>
    sum(ours.map(([x, y], i) => Math.hypot(x - theirs[(i + shift) % cells.length][0], y - theirs[(i + shift) % cells.length][1]))));
  const least = Math.min(...distances);
  const first = distances.indexOf(least);
  return { cells: [...cells.slice(first), ...cells.slice(0, first)], apart: least / cells.length };
}

/** @param {Run} run to lay over @param {Run} shown @returns {(time: number) => Overlay} */
export function overlayOf(run, shown) {
  const [ours, theirs] = [cellsOf(shown), align(run, shown).cells];
  const start = startOf(shown.lap);
  return (now) => ({
    run,
    at: (time) => tickInto(run, theirs[0].entered + time - start),
    gap: sum(ours.map((cell, i) => Math.min(Math.max((now - start - cell.entered) / (cell.took || 1), 0), 1) * (cell.took - theirs[i].took))) / 1000,
  });
}

/**
 * The limit to which each cell's difference is put down: that of the slower lap there.
 * @param {Cell[]} ours @param {Cell[]} theirs
 */
export function causesOf(ours, theirs) {
  const [losses, gains] = [carried(ours, theirs), carried(theirs, ours)];
  return ours.map((cell, i) => (cell.took >= theirs[i].took ? losses[i] : gains[i]));
}

/**
 * A car that accelerates out of a slow stretch goes on losing time to it. At equal acceleration the
 * difference of the squared speeds stays as it was, so the stretch is the cause until that has doubled.
 * @param {Cell[]} slow @param {Cell[]} fast
 */
function carried(slow, fast) {
  const causes = slow.map((cell) => cell.limit);
  let held = { limit: slow[0].limit, deficit: -Infinity };
  for (let n = 0; n < 2 * slow.length; n++) { // twice round, for a lap that begins under acceleration
    const i = n % slow.length;
    const deficit = fast[i].speed ** 2 - slow[i].speed ** 2;
    if (!slow[i].limit.accelerating) held = { limit: slow[i].limit, deficit };
    else if (deficit <= 2 * held.deficit) causes[i] = held.limit;
  }
  return causes;
}

/** Runs of cells under one limit. One that is too short to read joins the run before. @param {Cell[]} cells */
export function stretchesOf(cells) {
  const shortest = 3;
  /** @type {{from: number, to: number, limit: Limit}[]} */
  const stretches = [];
  cells.forEach(({ limit }, i) => {
    const last = stretches.at(-1);
    const lasts = cells.slice(i, i + shortest).every((cell) => cell.limit.name === limit.name);
    if (last && (last.limit.name === limit.name || !lasts)) last.to = i + 1;
    else stretches.push({ from: i, to: i + 1, limit });
  });
  return stretches;
}
