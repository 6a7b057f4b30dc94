// Follows a drive as it happens.
import { figure, find, say } from "./draw.js";
import { announce, announceEnding, eventRows, lapRows, listProblems, nameLap, tabulate } from "./panels.js";
import { driveOf, indexAt, packetOf } from "./reel.js";

const kept = 12_000; // ms of the past
const mostBehind = 200; // ms; frames come every 100
const silence = 1500; // ms without a frame, after which the picture is no longer the truth
const deadLink = 5000; // ms without even a pulse
const retry = 1000; // ms

/**
 * Connects to the page's server, and again whenever the link is lost.
 * @param {(packet: Packet, first: boolean) => void} take
 * @param {(state: string, advice: string) => void} lost
 */
function listen(take, lost) {
  const socket = new WebSocket(new URL("frames", location.href).href.replace(/^http/, "ws"));
  socket.binaryType = "arraybuffer";
  const attention = new AbortController();
  const giveUp = (/** @type {string} */ state, /** @type {string} */ advice) => {
    attention.abort();
    socket.close();
    clearTimeout(timer);
    setTimeout(() => listen(take, lost), retry);
    lost(state, advice);
  };
  const broken = () => giveUp("no connection", "The car may still be driving. This picture is old; trying again.");
  let timer = setTimeout(broken, deadLink); // a try that gets no answer would otherwise last for minutes
  let first = true;
  socket.addEventListener("close", broken, attention);
  socket.addEventListener("message", ({ data }) => {
    clearTimeout(timer);
    timer = setTimeout(broken, deadLink);
    const packet = packetOf(new Uint8Array(data));
    if (packet.full) giveUp("too many viewers", `${packet.full} are watching already; trying again.`);
    else take(packet, first);
    first = false;
  }, attention);
}

/** @param {import("./player.js").Player} player */
export function watch(player) {
  let frameAt = -Infinity;
  let trouble = ["connecting", ""];
  const fresh = () => performance.now() - frameAt < silence && !player.drive?.ending;

  const foldChecks = checksFolder();
  const show = (/** @type {Shot | undefined} */ shot) => {
    const { drive } = player;
    const condition = fresh() ? shot?.tick.condition : undefined;
    document.body.classList.toggle("old", !fresh() && !drive?.ending);
    if (drive?.ending) announceEnding(drive.ending);
    else if (condition) announce(condition.tone, condition.state, condition.headline);
    else announce("bad", trouble[0], { name: "", advice: trouble[1] });
    if (condition) foldChecks(condition.tone === "good");
    say("pace", figure(condition && shot ? shot.tick.speed : NaN, 1));
    if (drive) listProblems(drive, shot);
    if (shot) nameLap(shot, `${(shot.drive.laps.at(-1)?.number ?? 0) + 1}`);
  };
  listen(
    (packet, first) => {
      const drive = driveOf(packet, first ? undefined : player.drive);
      trouble = ["no ticks", "Connected, but the controller is not ticking. With use_sim_time, is /clock running?"];
      if (packet.stage) player.load(drive);
      if (packet.reel) frameAt = performance.now();
      if (packet.history || first) {
        tabulate("laps", lapRows(drive).toReversed());
        tabulate("events", eventRows(drive).toReversed());
      }
      forget(drive);
      player.stale = true;
    },
    (...why) => {
      trouble = why;
      frameAt = -Infinity;
    },
  );
  player.run((elapsed) => {
    const newest = player.drive?.ticks.at(-1)?.time ?? 0;
    player.seek(fresh() ? Math.max(player.time + elapsed, newest - mostBehind) : newest);
    if (!fresh()) show(player.shot());
  }, show);
}

/** The checks fold away while the car drives, until the user has opened or closed them. */
function checksFolder() {
  const checks = find("checklist", HTMLDetailsElement);
  let chosen = false;
  checks.addEventListener("click", () => (chosen = true));
  return (/** @type {boolean} */ driving) => {
    if (!chosen) checks.open = !driving;
  };
}

/** Drops what is too old to be shown. @param {Drive} drive */
function forget({ ticks, details, panels }) {
  const oldest = (ticks.at(-1)?.time ?? 0) - kept;
  for (const items of [ticks, details, panels]) items.splice(0, indexAt(items, oldest));
}
