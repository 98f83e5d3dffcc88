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

/** A label at a place from 0 to 1000 along a plot's side. */
export interface Mark {
  at: number;
  label: string;
}

export interface Plot {
  name: string;
  error?: string;
  /** The points of a polyline in a square of side 1000. */
  line: string;
  last: string;
  axis: Mark[];
}

export interface Grid {
  variable: string;
  variables: string[];
  rows: number;
  columns: number;
  /** For numbers it has colours at even steps, of which the first and the last are labelled. */
  legend: { label: string; colour: string }[];
  numbers: boolean;
}

export interface Snapshot {
  time: number;
  date?: string;
  /** One that has failed counts. They are not known of a whole run, which is one that went to its end in one go. */
  steps: number;
  whole?: boolean;

  /** It is still on its way to the place that was asked for, and shows nothing. */
  behind?: boolean;
  /** Playing has not got as far as it was to. */
  slow?: boolean;
  /** More steps follow at this time. */
  midway?: boolean;
  /** There is nothing more to play. */
  ended?: boolean;
  /** The breakpoint that has stopped it. */
  hit?: string;
  note: string;
  fault: string;

  /** The model's end, if it has one. */
  until?: number;
  warmup: number;
  /** A speed that suits the model, if that was asked for. */
  pace?: number;
  /** Something that changes with each file that the model reads. */
  stamps: Record<string, string>;
  /** What is wrong with a breakpoint, by its text. */
  refused: Record<string, string>;
  warnings?: string[];

  results: Record<string, string>;
  /** The phase and variables of state machines and equation types, by path. */
  states: Record<string, Record<string, unknown>>;
  /** By the path of an atomic, of a coupled component, or of a counted one without its index. The most telling come first. */
  gauges: Record<string, Gauge[]>;
  /** Those that a block's jobs have been of, by its path. */
  classes: Record<string, string[]>;
  /** Each grid as a PNG data URL with a pixel for each cell, by its path without indexes. */
  pictures: Record<string, string>;
  grids: Record<string, Grid>;
  /** Those of the last step, or while playing each atomic's last in the latest few frames, with the last messages of each port. */
  events: Transition[];
  plots: Plot[];
  /** That of time, for all plots. */
  axis: Mark[];
}
