// Reading what the programs send.

/** @param {Reel} reel @returns {Tick[]} */
export function ticksOf(reel) {
  const sums = reel.columns.map(() => 0);
  return reel.columns[0].map((_, row) => {
    reel.columns.forEach((column, i) => (sums[i] += column[row]));
    const [time, x, y, yaw, speed, steering, throttle, forward, left, took, condition] = sums;
    return {
      time, x: x / 1000, y: y / 1000, yaw: yaw / 1000, speed: speed / 100, steering: steering / 100, throttle: throttle / 100,
      forward: forward / 10, left: left / 10, took: took / 100, condition: reel.conditions[condition],
    };
  });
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

/** In ms. @param {Lap} lap */
export function startOf(lap) {
  return lap.end - 1000 * lap.time;
}
