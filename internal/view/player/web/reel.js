// Reading what the programs send.

/** @param {Uint8Array} bytes a line of JSON, and then the shapes @returns {Packet} */
export function packetOf(bytes) {
  const end = bytes.indexOf(10);
  return { ...JSON.parse(new TextDecoder().decode(bytes.subarray(0, end))), shapes: bytes.subarray(end + 1) };
}

/** @param {string} packed a film: its packet, gzipped, in base64 */
export async function unpack(packed) {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length).map((_, i) => text.charCodeAt(i));
  const plain = new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")));
  return packetOf(new Uint8Array(await plain.arrayBuffer()));
}

/** @param {Packet} packet @param {Drive} [drive] that it continues @returns {Drive} */
export function driveOf({ stage, markings, reel, history, limits, notices, ending, shapes }, drive) {
  if (!drive && !stage) throw new Error("a drive begins with its stage");
  const d = drive ?? { stage: /** @type {Stage} */ (stage), markings: [], ticks: [], details: [], panels: [], laps: [], events: [], limits: [], notices: [] };
  Object.assign(d, { markings: markings ?? d.markings, limits: limits ?? d.limits, notices: notices ?? d.notices, ending: ending ?? d.ending });
  if (history) Object.assign(d, { laps: history.laps ?? [], events: history.events ?? [] });
  if (!reel) return d;
  let at = 0;
  d.details = d.details.concat((reel.details ?? []).map(([time, bytes]) => ({ time, packed: shapes.subarray(at, (at += bytes)) })));
  d.ticks = d.ticks.concat(ticksOf(reel));
  d.panels = d.panels.concat(reel.panels ?? []);
  return d;
}

const ifKnown = (/** @type {boolean} */ known, /** @type {number} */ value) => (known ? value : NaN);

/** @param {Reel} reel @returns {Tick[]} */
function ticksOf(reel) {
  const sums = reel.columns.map(() => 0);
  return reel.columns[0].map((_, row) => {
    reel.columns.forEach((column, i) => (sums[i] += column[row]));
    const [time, x, y, yaw, speed, steering, throttle, forward, left, took, flags, condition] = sums;
    const [located, current, commanded, timing] = [1, 2, 4, 8].map((bit) => (flags & bit) !== 0);
    return {
      time, x: x / 1000, y: y / 1000, yaw: yaw / 1000, located, current, timing, condition: reel.conditions[condition],
      speed: ifKnown(current, speed / 100), forward: ifKnown(current, forward / 10), left: ifKnown(current, left / 10),
      steering: ifKnown(commanded, steering / 100), throttle: ifKnown(commanded, throttle / 100), took: ifKnown(took > 0, took / 1000),
    };
  });
}

/** Reads what Go's shapePacker wrote. @param {Detail} detail @returns {Shapes} */
export function shapesOf({ packed }) {
  let at = 0;
  const number = () => {
    let zigzag = 0;
    for (let weight = 1, more = true; more; weight *= 128) {
      more = packed[at] >= 128;
      zigzag += (packed[at++] % 128) * weight;
    }
    return zigzag % 2 ? -(zigzag + 1) / 2 : zigzag / 2;
  };
  const points = () => pointsOf(Array.from({ length: 2 * number() }, number));
  const [plan, scan] = [points(), points()];
  const obstacles = Array.from({ length: number() }, () => ({ x: number() / 100, y: number() / 100, radius: number() / 100, speed: number() / 100 }));
  const rollouts = [];
  while (at < packed.length) rollouts.push({ weight: number() / 100, path: points() });
  return { plan, scan, obstacles, rollouts };
}

/** @param {Trace} trace @returns {Point[]} in metres */
export function pointsOf(trace) {
  /** @type {Point[]} */
  const points = [];
  for (let i = 0, x = 0, y = 0; trace && i < trace.length; i += 2) {
    x += trace[i];
    y += trace[i + 1];
    points.push([x / 100, y / 100]);
  }
  return points;
}

/** @param {Tick[]} ticks @returns {Point[]} */
export function placesOf(ticks) {
  return ticks.filter((tick) => tick.located).map((tick) => [tick.x, tick.y]);
}

/** The index of the last item that is not after the time, or 0. @param {{time: number}[]} items @param {number} time */
export function indexAt(items, time) {
  let low = 0;
  for (let high = items.length - 1; low < high; ) {
    const middle = Math.ceil((low + high) / 2);
    if (items[middle].time <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** @param {Tick[]} ticks @param {number} from @param {number} to */
export function between(ticks, from, to) {
  return ticks.slice(indexAt(ticks, from), indexAt(ticks, to) + 1).filter((tick) => tick.time >= from && tick.time <= to);
}
