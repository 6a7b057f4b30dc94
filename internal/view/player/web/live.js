// Follows a drive as it happens.
import { announce, announceCondition, lapRow, tabulate } from "./panels.js";
import { indexAt, ticksOf } from "./reel.js";

const kept = 12_000; // ms of the past
const mostBehind = 200; // ms; frames come every 100
const silence = 1500; // ms without a frame, after which the picture is no longer the truth
const deadLink = 5000; // ms without even a pulse
const retry = 1000; // ms

/** @param {import("./player.js").Player} player */
export function watch(player) {
  let frameAt = -Infinity;
  let trouble = ["connecting", ""];

  const connect = () => {
    const source = new EventSource("frames");
    const giveUp = (/** @type {string[]} */ why) => {
      trouble = why;
      frameAt = -Infinity;
      source.close();
      clearTimeout(timer);
      setTimeout(connect, retry);
    };
    const lost = () => giveUp(["no connection", "The car may still be driving. This picture is old; trying again."]);
    let timer = setTimeout(lost, deadLink); // a try that gets no answer would otherwise last for minutes
    const on = (/** @type {string} */ name, /** @type {(data: string) => void} */ take) =>
      source.addEventListener(name, (event) => {
        clearTimeout(timer);
        timer = setTimeout(lost, deadLink);
        take(event.data);
      });
    source.addEventListener("error", lost);
    on("full", (most) => giveUp(["too many viewers", `${most} are watching already; trying again.`]));
    on("pulse", () => {});
    on("stage", (data) => {
      trouble = ["no ticks", "Connected, but the controller is not ticking. With use_sim_time, is /clock running?"];
      player.load({ stage: JSON.parse(data), ticks: [], details: [], laps: [], best: 0 });
    });
    on("frame", (data) => {
      if (player.drive) extend(player.drive, JSON.parse(data));
      frameAt = performance.now();
      player.stale = true;
    });
  };
  connect();

  const fresh = () => performance.now() - frameAt < silence;
  player.run(
    (elapsed) => {
      const newest = player.drive?.ticks.at(-1)?.time ?? 0;
      player.seek(Math.max(player.time + elapsed, newest - mostBehind));
      document.body.classList.toggle("old", !fresh());
      if (!fresh()) announce("bad", trouble[0], "", trouble[1]);
    },
    ({ drive, tick }) => {
      if (fresh()) announceCondition(tick.condition);
      tabulate("laps", drive.laps.toReversed().map((lap) => lapRow(lap, drive)));
    },
  );
}

/** @param {Drive} drive @param {Reel} reel */
function extend(drive, reel) {
  drive.ticks.push(...ticksOf(reel));
  drive.details.push(...reel.details);
  drive.laps = reel.laps ?? [];
  drive.best = reel.best;
  const oldest = drive.ticks[drive.ticks.length - 1].time - kept;
  drive.ticks.splice(0, indexAt(drive.ticks, oldest));
  drive.details.splice(0, indexAt(drive.details, oldest));
}
