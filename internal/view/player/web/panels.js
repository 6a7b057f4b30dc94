// The words and the numbers.
import { figure, find, say, signed } from "./draw.js";

/** @typedef {{cells: string[], time?: number, kind?: string}} Row A row with a time links to it. Its kind is its class. */

/** @type {Map<string, string>} */
const tabulated = new Map();

/** @param {string} id @param {(Row | string[])[]} rows */
export function tabulate(id, rows) {
  const text = JSON.stringify(rows);
  if (tabulated.get(id) === text) return;
  tabulated.set(id, text);
  const body = find(id, HTMLTableSectionElement);
  body.replaceChildren();
  for (const one of rows) {
    const { cells, time, kind = "" } = Array.isArray(one) ? { cells: one } : one;
    const row = Object.assign(body.insertRow(), { className: kind });
    for (const cell of cells) row.insertCell().textContent = cell;
    if (time === undefined) continue;
    row.dataset.time = `${time}`;
    row.cells[0].replaceChildren(Object.assign(document.createElement("button"), { textContent: cells[0] }));
  }
}

/** @param {Tone} tone @param {string} state @param {Notice} headline */
export function announce(tone, state, { name, advice }) {
  find("banner", HTMLElement).className = tone;
  say("sign", { good: "▶", wait: "…", bad: "■", over: "■" }[tone]);
  say("state", state);
  say("fault", name);
  say("advice", advice);
}

/** @param {Ending} ending */
export function announceEnding({ failed, text }) {
  announce(failed ? "bad" : "over", "ended", { name: "", advice: text });
}

/** Lists all that is wrong, but for what the banner shows in full. @param {Drive} drive @param {Shot} [shot] */
export function listProblems(drive, shot) {
  const words = find("advice", HTMLElement).parentElement;
  const named = words && words.scrollHeight > words.clientHeight + 2 ? "" : find("fault", HTMLElement).textContent;
  const rows = (/** @type {string} */ kind, /** @type {Notice[] | null | undefined} */ notices) =>
    (notices ?? []).filter(({ name }) => name !== named).map(({ name, advice }) => ({ cells: [name, advice], kind }));
  const { faults, warnings } = shot?.tick.condition ?? {};
  tabulate("problems", [...rows("warning", shot?.panel?.alerts), ...rows("fault", faults), ...rows("warning", drive.notices), ...rows("warning", warnings)]);
}

/** @param {Shot} shot */
export function fillPanels({ drive, tick, panel, overlay }) {
  say("clock", figure(tick.time / 1000, 2));
  say("gap", overlay ? `${signed(overlay.gap)} s to ${overlay.run.label}` : "");
  tabulate("inputs", panel?.inputs ?? []);
  tabulate("learned", panel?.learned ?? []);
  tabulate("checks", panel?.checks ?? []);
  const last = drive.laps.findLast((lap) => lap.end <= tick.time);
  say("last-lap", figure(last?.time ?? NaN, 2));
  say("last-gap", last ? `s last, ${gapOf(last, bestOf(drive))}` : "s last lap");
}

/** @param {Drive} drive */
function bestOf({ laps }) {
  return laps.reduce((best, lap) => Math.min(best, lap.time), Infinity);
}

/** @param {Lap} lap @param {number} best */
function gapOf(lap, best) {
  return lap.time <= best ? "best" : `+${(lap.time - best).toFixed(2)}`;
}

/** Names the lap on show. @param {Shot} shot @param {string} unfinished is the name of one that has no time */
export function nameLap({ drive, tick, lap }, unfinished) {
  const untimed = drive.stage.lapLength && tick.located ? "out" : "–";
  say("lap-now", lap ? `${lap.number}` : tick.timing ? unfinished : untimed);
}

/** @param {Drive} drive @returns {Row[]} */
export function lapRows(drive) {
  const best = bestOf(drive);
  const number = drive.laps.find((lap) => lap.time === best)?.number;
  say("best", number ? `best ${best.toFixed(2)} s, lap ${number}` : "");
  return drive.laps.map((lap) => ({ cells: [`Lap ${lap.number}`, `${lap.time.toFixed(2)} s`, gapOf(lap, best)] }));
}

/** @param {Drive} drive @returns {Row[]} */
export function eventRows({ events }) {
  return events.map(({ time, kind, text }) => ({ cells: [text, `${(time / 1000).toFixed(2)} s`], kind }));
}
