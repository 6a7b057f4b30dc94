// Plays the drive that a report holds.
import { find, say } from "./draw.js";
import { announceCondition, lapRow, tabulate } from "./panels.js";
import { indexAt, startOf, ticksOf } from "./reel.js";

/** @param {string} packed JSON, gzipped, in base64 @returns {Promise<Drive>} */
export async function unpack(packed) {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length).map((_, i) => text.charCodeAt(i));
  /** @type {{stage: Stage, reel: Reel}} */
  const { stage, reel } = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
  return { stage, ticks: ticksOf(reel), details: reel.details, laps: reel.laps ?? [], best: reel.best };
}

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

  player.load(drive);
  listPlaces(player, drive);
  slider.max = `${ticks.length - 1}`;
  slider.addEventListener("input", () => go(slider.valueAsNumber));
  find("play", HTMLElement).addEventListener("click", toggle);
  find("player", HTMLElement).addEventListener("click", ({ target, detail: clicks }) => {
    // Space would press a button again that kept the focus. One that was reached by Tab does keep it.
    if (clicks && target instanceof HTMLButtonElement) target.blur();
    const time = target instanceof Element ? target.closest("tr")?.dataset.time : undefined;
    if (time) go(indexAt(ticks, Number(time)));
  });
  document.addEventListener("keydown", (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey || event.target instanceof HTMLSelectElement) return;
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step) go(indexAt(ticks, player.time) + step * (event.shiftKey ? 50 : 1));
    else if (event.key === " " && (event.target === document.body || event.target === slider)) toggle();
    else return;
    event.preventDefault();
  });
  player.run(
    (elapsed) => {
      if (!playing) return;
      player.seek(player.time + elapsed * Number(rate.value));
      setPlaying(player.time < end);
    },
    ({ index, tick, detail }) => {
      slider.valueAsNumber = index;
      announceCondition(tick.condition);
      const age = tick.time - (detail?.time ?? tick.time);
      say("age", age > 0 ? `Plan and scan: ${age} ms earlier` : "");
    },
  );
}

/** Lists the laps and the faults, to go to and to compare with. @param {import("./player.js").Player} player @param {Drive} drive */
function listPlaces(player, drive) {
  const most = 500;
  tabulate("laps", drive.laps.map((lap) => lapRow(lap, drive)), drive.laps.map((lap) => startOf(lap) + 20));
  const onsets = drive.ticks
    .filter(({ condition: { fault } }, i) => fault && fault !== drive.ticks[i - 1]?.condition.fault)
    .slice(0, most);
  tabulate("faults", onsets.map((t) => [t.condition.fault, `${(t.time / 1000).toFixed(2)} s`, ""]), onsets.map((t) => t.time));

  const rival = find("rival", HTMLSelectElement);
  rival.append(...drive.laps.map((lap) => new Option(`Overlay lap ${lap.number}`)));
  rival.hidden = drive.laps.length < 2;
  rival.addEventListener("change", () => {
    player.rival = drive.laps[rival.selectedIndex - 1];
    if (player.rival && !player.shot()?.rival) player.seek(startOf(drive.laps[player.rival === drive.laps[0] ? 1 : 0]) + 20);
    player.stale = true;
  });
}
