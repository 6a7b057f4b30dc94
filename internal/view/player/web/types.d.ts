// What package player sends. A Trace is x and y in turn, in cm, each as its step from the one before.
type Trace = number[] | null;
type Point = [x: number, y: number];
type Pair = [name: string, text: string];

interface Stage {
  edges: Trace[] | null;
  line: Trace;
  length: number;
  width: number;
  takesSpeed: boolean;
}

interface Condition {
  mode: string;
  fault: string;
  advice: string;
  present: boolean;
  located: boolean;
  warnings: Pair[] | null;
}

/** Its numbers are in hundredths, but for the time in ms. */
interface Detail {
  time: number;
  plan: Trace;
  rollouts: Trace[] | null;
  weights: number[] | null;
  scan: Trace;
  onWalls: number;
  onTrack: boolean;
  obstacles: [x: number, y: number, radius: number, speed: number][] | null;
  envelope: [sideways: number, braking: number];
  inputs: [name: string, rate: string, age: string, dropped: string][];
  learned: Pair[];
}

interface Lap {
  number: number;
  /** ms */
  end: number;
  /** s */
  time: number;
}

interface Reel {
  columns: number[][];
  conditions: Condition[];
  details: Detail[];
  laps: Lap[] | null;
  best: number;
}

// What the page makes of it. Times are in ms, and all else in SI units.
interface Tick {
  time: number;
  x: number;
  y: number;
  yaw: number;
  speed: number;
  steering: number;
  throttle: number;
  forward: number;
  left: number;
  took: number;
  condition: Condition;
}

interface Drive {
  stage: Stage;
  ticks: Tick[];
  details: Detail[];
  laps: Lap[];
  best: number;
}

/** What is on show: a tick of a drive, and perhaps another lap laid over the one that it is in. */
interface Shot {
  drive: Drive;
  index: number;
  tick: Tick;
  detail?: Detail;
  rival?: { lap: Lap; shift: number };
}
