// What the server shows of a run.

export interface Transition {
  time: number;
  model: string;
  kind: string;
  in?: Record<string, unknown[]>;
  out?: Record<string, unknown[]>;
}

/** A value in brief. One with a level is something that fills, up to `of` if that is set. */
export interface Gauge {
  name: string;
  text: string;
  level?: number;
  of?: number;
}

export interface Snapshot {
  time: number;
  steps: number;
  note: string;
  fault: string;
  warnings?: string[];
  results: Record<string, string>;
  /** The phase and variables of state machines and equation types, by path. */
  states: Record<string, Record<string, unknown>>;
  /** By the path of an atomic, of a coupled component, or of a counted one without its index. The most telling come first. */
  gauges: Record<string, Gauge[]>;
  /** Each grid as a PNG data URL with a pixel for each cell, by its path without indexes. */
  pictures: Record<string, string>;
  /** Those of the last step, or while playing a sample of those since the last frame. */
  events: Transition[];
  plot: string;
}
