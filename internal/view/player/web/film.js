// Plays the drive that a report holds.
import { Debrief } from "./debrief.js";
import { figure, find, say } from "./draw.js";
import { startOf } from "./laps.js";
import { announce, announceEnding, eventRows, lapRows, listProblems, nameLap, tabulate } from "./panels.js";
import { indexAt } from "./reel.js";

/** @param {import("./player.js").Player} player @param {Drive} drive */
export function play(player, drive) {
  const { ticks } = drive;
  const end = ticks[ticks.length - 1].time;
  const slider = find("slider", HTMLInputElement);
  const rate = find("rate", HTMLSelectElement);
  let playing = false;
  const setPlaying = (/** @type {boolean} */ on) => {
    playing = on;
    say("play", on ? "Pause" : "Play");
  };
  const toggle = () => {
    if (!playing && player.time >= end) player.seek(0);
    setPlaying(!playing);
  };
  const go = (/** @type {number} */ index) => {
    setPlaying(false);
    player.seek(ticks[Math.min(Math.max(index, 0), ticks.length - 1)].time);
  };
  /** To the first tick that is not before the time. */
  const goTo = (/** @type {number} */ time) => go(indexAt(ticks, time) + Number(ticks[indexAt(ticks, time)].time < time));
  const jump = (/** @type {number} */ time) => {
    goTo(time);
    const { top, bottom } = find("map", HTMLElement).getBoundingClientRect();
    if (top < 0 || bottom > innerHeight) find("banner", HTMLElement).scrollIntoView();
  };

  player.load(drive);
  find("tick-chart", HTMLElement).hidden = !ticks.some((tick) => tick.took > 0);
  tabulate("laps", lapRows(drive).map((row, i) => ({ ...row, time: startOf(drive.laps[i]) })));
  tabulate("events", eventRows(drive).map((row, i) => ({ ...row, time: drive.events[i].time })));
  offerOverlays(player, new Debrief(drive, jump), goTo);
  slider.max = `${ticks.length - 1}`;
  slider.addEventListener("input", () => go(slider.valueAsNumber));
  find("play", HTMLElement).addEventListener("click", toggle);
  find("player", HTMLElement).addEventListener("click", ({ target }) => {
    const time = target instanceof Element ? target.closest("tr")?.dataset.time : undefined;
    if (time) jump(Number(time));
  });
  takeKeys((steps) => go(indexAt(ticks, player.time) + steps), toggle);
  player.run(
    (elapsed) => {
      if (!playing) return;
      player.seek(player.time + elapsed * Number(rate.value));
      setPlaying(player.time < end);
    },
    (shot) => {
      slider.valueAsNumber = shot.index;
      describe(shot);
    },
  );
}

/** The keys do the same wherever the focus is. Enter presses a button, and ↑ and ↓ work a menu. @param {(ticks: number) => void} step @param {() => void} toggle */
function takeKeys(step, toggle) {
  document.addEventListener("keydown", (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (direction) step(direction * (event.shiftKey ? 50 : 1));
    else if (event.key === " ") toggle();
    else return;
    event.preventDefault();
  });
  document.addEventListener("keyup", (event) => event.key === " " && event.preventDefault()); // or it presses a button too
}

/** @param {Shot} shot */
function describe(shot) {
  const { drive, index, tick, lap, detail } = shot;
  if (drive.ending && index === drive.ticks.length - 1) announceEnding(drive.ending);
  else announce(tick.condition.tone, tick.condition.state, tick.condition.headline);
  listProblems(drive, shot);
  nameLap(shot, "–");
  say("pace", figure(tick.speed, 1));
  const age = tick.time - (detail?.time ?? tick.time);
  say("age", age >= 100 ? `Plan and scan: ${age} ms earlier` : "");

  const list = find("laps", HTMLTableSectionElement);
  const row = lap ? list.rows[drive.laps.indexOf(lap)] : undefined;
  if (row?.classList.contains("shown")) return;
  list.querySelector(".shown")?.classList.remove("shown");
  row?.classList.add("shown");
  const frame = list.closest(".list");
  if (row && frame) frame.scrollTop = Math.min(Math.max(frame.scrollTop, row.offsetTop + row.offsetHeight - frame.clientHeight), row.offsetTop);
}

/** @param {import("./player.js").Player} player @param {Debrief} debrief @param {(time: number) => void} goTo */
function offerOverlays(player, debrief, goTo) {
  const menu = find("overlay", HTMLSelectElement);
  debrief.whenRunsChange((runs) => {
    menu.append(...runs.slice(menu.length - 1).map((run) => new Option(`Overlay ${run.label}`)));
    menu.hidden = runs.length < 2;
  });
  menu.addEventListener("change", () => {
    player.overlaid = debrief.runs[menu.selectedIndex - 1];
    const other = debrief.runs.find((run) => run.drive === player.drive && run !== player.overlaid);
    if (player.overlaid && other && !player.shot()?.overlay) goTo(startOf(other.lap));
    player.stale = true;
  });
}
