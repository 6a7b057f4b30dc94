// Where a lap lost time against another, and why.
import { capital, figure, find, onRestyle, say, signed } from "./draw.js";
import { align, causesOf, cellsOf, runsOf, startOf, stretchesOf, sum } from "./laps.js";
import { Scenery } from "./map.js";
import { tabulate } from "./panels.js";
import { driveOf, unpack } from "./reel.js";
import { cellUnder, drawGap, drawLossMap, drawSpeeds } from "./traces.js";

const filmFormat = 2;
const sectors = 3;

export class Debrief {
  /** This drive's laps, and then those of the reports that were added. @type {Run[]} */
  runs = [];
  /** @type {((runs: Run[]) => void)[]} */
  listeners = [];
  menus = [find("debrief-lap", HTMLSelectElement), find("debrief-against", HTMLSelectElement)];

  /** @param {Drive} drive @param {(time: number) => void} jump */
  constructor(drive, jump) {
    this.drive = drive;
    this.scenery = new Scenery(drive);
    this.add(runsOf(drive));
    if (!this.runs.length) return;
    find("debrief", HTMLElement).hidden = false;
    const times = this.runs.map((run) => run.lap.time);
    [this.menus[0].selectedIndex, this.menus[1].selectedIndex] = [times.indexOf(Math.max(...times)), times.indexOf(Math.min(...times))];
    for (const menu of this.menus) menu.addEventListener("change", () => this.show());
    for (const id of ["speed-trace", "gap-trace"]) {
      find(id, HTMLElement).addEventListener("click", (event) => {
        const run = this.runs[this.menus[0].selectedIndex];
        if (run.drive === drive) jump(startOf(run.lap) + cellUnder(event, cellsOf(run)).entered);
      });
    }
    const picker = find("other-report", HTMLInputElement);
    find("add-drive", HTMLElement).addEventListener("click", () => picker.click());
    picker.addEventListener("change", async () => {
      const file = picker.files?.[0];
      if (file) say("refusal", await this.open(file));
      picker.value = "";
    });
    onRestyle("speed-trace", () => this.show());
  }

  /** @param {(runs: Run[]) => void} listener is also called at once */
  whenRunsChange(listener) {
    this.listeners.push(listener);
    listener(this.runs);
  }

  /** @param {Run[]} runs */
  add(runs) {
    this.runs.push(...runs);
    for (const menu of this.menus) menu.append(...runs.map((run) => new Option(`${capital(run.label)}: ${figure(run.lap.time, 2, " s")}`)));
    for (const listener of this.listeners) listener(this.runs);
  }

  /** Adds the laps of another drive's report. @param {File} file @returns {Promise<string>} why not, if it cannot */
  async open(file) {
    const largest = 100e6; // bytes
    const film = file.size > largest ? undefined : /data-film="([^"]+)"/.exec(await file.text())?.[1];
    const packet = await unpack(film ?? "").catch(() => undefined);
    if (packet?.format !== filmFormat) return `${file.name} is not a report that plays, or is from another release. Make it again with replay --report.`;
    const runs = runsOf(driveOf(packet), ` of ${file.name}`);
    if (!runs.length) return `${file.name} has no timed lap.`;
    if (align(runs[0], this.runs[0]).apart > Math.max(0.02 * this.drive.stage.lapLength, 1.5)) {
      return `${file.name} was driven on another track, or the other way round.`;
    }
    this.add(runs);
    this.menus[1].selectedIndex = this.runs.indexOf(runs.reduce((best, run) => (run.lap.time < best.lap.time ? run : best)));
    this.show();
    return "";
  }

  show() {
    const [run, against] = this.menus.map((menu) => this.runs[menu.selectedIndex]);
    const [ours, theirs] = [cellsOf(run), align(against, run).cells];
    const losses = ours.map((cell, i) => (cell.took - theirs[i].took) / 1000);
    const { lapLength } = this.drive.stage;
    say("debrief-total", run === against ? "" : `${signed(run.lap.time - against.lap.time)} s`);
    drawSpeeds(ours, theirs, lapLength);
    drawGap(losses, lapLength);
    drawLossMap(this.scenery, run, losses, sectors);
    tabulate("causes", causeRows(ours, causesOf(ours, theirs), losses));
    const metres = (/** @type {number} */ cell) => figure((cell * lapLength) / ours.length, 0);
    tabulate("stretches", stretchesOf(ours).map(({ from, to, limit }) => ({
      cells: [`${metres(from)}–${metres(to)} m`, limit.name, signed(sum(losses.slice(from, to))), limit.setting],
      time: run.drive === this.drive ? startOf(run.lap) + ours[from].entered : undefined,
    })));
    tabulate("sectors", sectorRows(this.runs.filter((one) => one.drive === run.drive || one === against), run));
  }
}

/** A row for each limit, the greatest loss first. @param {Cell[]} cells @param {Limit[]} causes @param {number[]} losses */
function causeRows(cells, causes, losses) {
  const limits = new Map([...causes, ...cells.map((cell) => cell.limit)].map((limit) => [limit.name, limit]));
  return [...limits.values()]
    .map((limit) => ({
      limit, loss: sum(losses.filter((_, i) => causes[i].name === limit.name)),
      held: sum(cells.filter((cell) => cell.limit.name === limit.name).map((cell) => cell.took / 1000)),
    }))
    .toSorted((a, b) => b.loss - a.loss || b.held - a.held)
    .map(({ limit, loss, held }) => [limit.name, figure(held, 2, " s"), signed(loss), limit.setting]);
}

/** The best possible lap, and then each lap. The best time of each sector is starred. @param {Run[]} runs @param {Run} like */
function sectorRows(runs, like) {
  const times = runs.map((run) => {
    const { cells } = align(run, like);
    const size = cells.length / sectors;
    return Array.from({ length: sectors }, (_, i) => sum(cells.slice(i * size, (i + 1) * size).map((cell) => cell.took / 1000)));
  });
  const best = times[0].map((_, i) => Math.min(...times.map((lap) => lap[i])));
  return [
    { cells: ["Best possible", ...[...best, sum(best)].map((time) => figure(time, 2))], kind: "total" },
    ...runs.map((run, n) => ({
      cells: [capital(run.label), ...times[n].map((time, i) => (time === best[i] ? "★" : "") + figure(time, 2)), figure(run.lap.time, 2)],
      kind: run === like ? "shown" : "",
    })),
  ];
}
