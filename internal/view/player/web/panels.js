// The words and the numbers.
import { find, say } from "./draw.js";

/** @type {Map<string, string>} */
const tabulated = new Map();

/** A row's click goes to the time that is given for it. @param {string} id @param {string[][]} rows @param {number[]} times */
export function tabulate(id, rows, times = []) {
  const text = JSON.stringify(rows);
  if (tabulated.get(id) === text) return;
  tabulated.set(id, text);
  const body = find(id, HTMLTableSectionElement);
  body.replaceChildren();
  rows.forEach((cells, i) => {
    const row = body.insertRow();
    for (const cell of cells) row.insertCell().textContent = cell;
    if (i >= times.length) return;
    row.dataset.time = `${times[i]}`;
    row.cells[0].replaceChildren(Object.assign(document.createElement("button"), { textContent: cells[0] }));
  });
}

/** @param {"good" | "wait" | "bad"} tone @param {string} state @param {string} fault @param {string} advice */
export function announce(tone, state, fault, advice) {
  find("banner", HTMLElement).className = tone;
  say("sign", { good: "▶", wait: "…", bad: "■" }[tone]);
  say("state", state);
  say("fault", fault);
  say("advice", advice);
}

/** @param {Condition} c */
export function announceCondition(c) {
  const tone = c.mode === "driving" ? "good" : c.mode === "waiting" ? "wait" : "bad";
  announce(tone, c.mode, c.fault, c.advice);
}

/** @param {Shot} shot */
export function fillPanels({ drive, tick, detail }) {
  const c = tick.condition;
  say("pace", tick.speed.toFixed(1));
  say("clock", (tick.time / 1000).toFixed(2));
  tabulate("cautions", (c.warnings ?? []).map(([name, advice]) => [`⚠ ${name}`, advice]));
  tabulate("inputs", detail?.inputs ?? []);
  tabulate("learned", detail?.learned ?? []);
  find("checklist", HTMLElement).hidden = c.mode === "driving" || c.mode === "stopping";
  tabulate("checks", checklist(c, detail));
  const last = drive.laps.findLast((lap) => lap.end <= tick.time);
  say("last-lap", last ? last.time.toFixed(2) : "–");
  say("last-gap", last ? `s last lap, ${gapOf(last, drive)}` : "s last lap");
}

/** @param {Lap} lap @param {Drive} drive */
function gapOf(lap, drive) {
  return lap.time <= drive.best ? "best" : `+${(lap.time - drive.best).toFixed(2)}`;
}

/** @param {Lap} lap @param {Drive} drive */
export function lapRow(lap, drive) {
  return [`Lap ${lap.number}`, `${lap.time.toFixed(2)} s`, gapOf(lap, drive)];
}

const verdict = (/** @type {boolean} */ good) => (good ? "✓" : "✗");

/** @param {Condition} c @param {Detail} [detail] */
function checklist(c, detail) {
  const posed = c.located && !(c.present && c.fault.startsWith("pose_"));
  const placed = c.located && Boolean(detail?.onTrack) && !(c.present && c.fault === "off_map");
  return [
    [verdict(posed), posed ? "Poses are arriving" : "No good pose is arriving"],
    c.located || c.fault === "off_map" ? [verdict(placed), `The pose is ${placed ? "on" : "off"} the track`] : ["–", "No pose to put on the map"],
    detail?.scan?.length ? [verdict(detail.onWalls >= 70), `${detail.onWalls}% of the scan lies on the walls`] : ["–", "No scan to hold against the walls"],
    [verdict(!c.fault), c.present ? `Waiting on ${c.fault}` : c.fault ? "Waiting to drive on" : "Nothing forbids driving"],
  ];
}
