// What both kinds of diagram are made of. Sizes are reckoned from the text, which has a fixed pitch, so nothing is measured.
import type { Change, Problem } from "../api";
import { pitch, type Size } from "../layout/geometry";
import type { Selection } from "../place";
import type { Gauge } from "../run/shot";

export const rowHeight = 20;
export const lineHeight = 15;
export const padding = 8;
const letterWidth = 7.25;

export interface Element {
  selection?: Selection;
  problems: Problem[];
}

export interface Socket {
  /** As a coupling writes it after the component. */
  id: string;
  text: string;
  help: string;
  input: boolean;
  /** How far it is below the top of its box. */
  y: number;
}

/** A transition that leads back to its own phase, which is listed within it. */
export interface Loop extends Element {
  lines: string[];
}

export interface Box extends Element, Size {
  id: string;
  /** Its key in the file's layout. */
  name: string;
  shape: "block" | "stack" | "boundary" | "phase" | "phases";
  title: string;
  subtitle: string;
  /** Its settings, which a run's gauges take the place of. */
  rows: string[];
  sockets: Socket[];
  loops: Loop[];
  /** The side of a grid's picture. */
  picture?: number;
}

export interface Wire extends Element {
  selection: Selection;
  from: { box: number; socket?: Socket };
  to: { box: number; socket?: Socket };
  lines: string[];
  /** What it is, in words. */
  tip: string;
}

/** What a run shows on a box. */
export interface Activity {
  active?: boolean;
  gauges?: Gauge[];
  picture?: string;
  breakpoint?: boolean;
}

export interface Drawing {
  boxes: Box[];
  wires: Wire[];
  down: boolean;
  /** Returns the change that joins two boxes, and what it makes. */
  join(from: Box, out: string, to: Box, into: string): { change: Change; made: Selection };
}

const wide = /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Emoji_Presentation}]/gu;

export function widthOf(text: string): number {
  return (text.length + (text.match(wide)?.length ?? 0)) * letterWidth;
}

/** Shortens a text to some pixels. */
export function fitted(text: string, room: number): string {
  if (widthOf(text) <= room) return text;
  const letters = [...text.slice(0, Math.max(room / letterWidth - 1, 0))];
  while (letters.length > 0 && widthOf(`${letters.join("")}…`) > room) letters.pop();
  return `${letters.join("")}…`;
}

/** Writes JSON with no quotes round its keys, since room is short. */
export function unquoted(json: string): string {
  return json.replace(/(?<=[{,])"(\w+)":/g, "$1:");
}

/** Breaks a text at its spaces into at most three lines. */
export function wrapped(text: string, letters = 34): string[] {
  const lines = [""];
  for (const word of text.trim().split(/\s+/)) {
    if (lines.at(-1)!.length > 6 && lines.at(-1)!.length + word.length >= letters && lines.length < 3) lines.push("\u00a0");
    lines.push(`${lines.pop()} ${word}`);
  }
  return lines.map((line) => fitted(line.replace(/^ /, ""), (letters + 4) * letterWidth));
}

/** Rounds up to where a wire can meet the middle of a side. */
export function even(length: number): number {
  return Math.ceil(length / (2 * pitch)) * 2 * pitch;
}

export function sizeOf(lines: string[]): Size {
  return { width: even(Math.max(...lines.map(widthOf)) + padding), height: even(lines.length * lineHeight + 4) };
}

export function same(a: Selection | undefined, b: Selection | undefined): boolean {
  return a !== undefined && a.section === b?.section && a.key === b.key;
}
