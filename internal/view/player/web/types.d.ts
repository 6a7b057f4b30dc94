// What package player sends. A Trace is x and y in turn, in cm, each as its step from the one before.
type Trace = number[] | null;
type Point = [x: number, y: number];
type Pair = [name: string, text: string];
type Tone = "good" | "wait" | "bad" | "over";

interface Stage {
  edges: Trace[] | null;
  lapLength: number;
  length: number;
  width: number;
  takesSpeed: boolean;
}

/** From a time on. */
interface Markings {
  time: number;
  line: Trace;
  zones: { label: string; outline: Trace }[] | null;
}

interface Notice {
  name: string;
  advice: string;
}

interface Condition {
  state: string;
  tone: Tone;
  headline: Notice;
  faults: Notice[] | null;
  warnings: Notice[] | null;
}

interface Panel {
  time: number;
  /** cm/s² */
  envelope: [sideways: number, braking: number];
  alerts: Notice[] | null;
  checks: Pair[] | null;
  inputs: [name: string, rate: string, age: string, dropped: string][];
  learned: Pair[];
}

/** A lap against distance: an entry for each of its cells, which are equally long. */
interface Profile {
  /** tenths of a ms */
  times: number[];
  /** cm/s */
  speeds: number[];
  /** places in Drive.limits */
  limits: number[];
}

interface Lap {
  number: number;
  /** ms */
  end: number;
  /** s */
  time: number;
  profile?: Profile;
}

interface Limit {
  name: string;
  setting: string;
  accelerating: boolean;
}

interface DriveEvent {
  time: number;
  kind: "fault" | "pass" | "note";
  text: string;
}

interface Ending {
  text: string;
  failed: boolean;
}

interface Reel {
  columns: number[][];
  conditions: Condition[];
  details: [time: number, bytes: number][] | null;
  panels: Panel[] | null;
}

interface Packet {
  format?: number;
  stage?: Stage;
  markings?: Markings[];
  reel?: Reel;
  history?: { laps: Lap[] | null; events: DriveEvent[] | null };
  limits?: Limit[];
  notices?: Notice[];
  ending?: Ending;
  full?: number;
  /** What follows the JSON. */
  shapes: Uint8Array;
}

// What the page makes of it. Times are in ms, and all else in SI units. A number that is not known is NaN.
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
  /** There has been a pose. */
  located: boolean;
  /** That pose still describes the car. */
  current: boolean;
  /** A lap is being timed. */
  timing: boolean;
  condition: Condition;
}

interface Detail {
  time: number;
  packed: Uint8Array;
}

interface Shapes {
  plan: Point[];
  scan: Point[];
  obstacles: { x: number; y: number; radius: number; speed: number }[];
  rollouts: { weight: number; path: Point[] }[];
}

interface Drive {
  stage: Stage;
  markings: Markings[];
  ticks: Tick[];
  details: Detail[];
  panels: Panel[];
  laps: Lap[];
  events: DriveEvent[];
  limits: Limit[];
  notices: Notice[];
  ending?: Ending;
}

/** A lap that has a profile, of this drive or another. */
interface Run {
  label: string;
  drive: Drive;
  lap: Lap;
  profile: Profile;
}

interface Cell {
  /** ms into its own lap, at which the car entered */
  entered: number;
  /** ms */
  took: number;
  speed: number;
  limit: Limit;
}

/** Another lap, laid over the one on show. */
interface Overlay {
  run: Run;
  /** Its tick, when the lap on show is at that time. */
  at: (time: number) => Tick;
  /** s by which the lap on show is behind it, at the same place */
  gap: number;
}

/** What is on show. */
interface Shot {
  drive: Drive;
  index: number;
  tick: Tick;
  lap?: Lap;
  detail?: Detail;
  panel?: Panel;
  overlay?: Overlay;
}
