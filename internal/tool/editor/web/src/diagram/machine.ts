// Draws a state machine: its phases, and the transitions between them.
import type { Value, View } from "../api";
import { addTransition } from "../changes";
import { all, at, items, problemsIn, text, type Type } from "../model";
import { even, lineHeight, padding, widthOf, wrapped, type Box, type Drawing, type Loop, type Wire } from "./drawing";

export const headHeight = 30;

export function loopHeight(loop: Loop): number {
  return loop.lines.length * lineHeight + 5;
}

function describe(t: Value): string[] {
  const trigger = at(t, "receive") ? `receive ${text(t, "receive")}` : "time is up";
  const statements = items(at(t, "do")).flatMap((s) => s.text.trim().split(/\s*[\n;]\s*/)).filter(Boolean);
  const together = `do ${statements.join("; ")}`;
  return [
    trigger + (at(t, "priority") ? `, priority ${text(t, "priority")}` : ""),
    ...(at(t, "when") ? [`when ${text(t, "when")}`] : []),
    ...all(t, "send").map((s) => `send ${s.key}: ${s.text}`),
    ...(statements.length > 0 && together.length <= 34 ? [together] : statements.map((s) => `do ${s}`)),
  ].flatMap((line) => wrapped(line));
}

/** Transitions from every phase leave a box of their own, which spares a wire from each. */
export function drawMachine(view: View, type: Type): Drawing {
  const problemsAt = problemsIn(view, type);
  const phases = all(type.body, "phases");
  const isPhase = (name: string): boolean => phases.some((p) => p.key === name);
  const steps = all(type.body, "transitions").flatMap((t) => {
    const step = { lines: describe(t), selection: { section: "transitions", key: t.key } as const, problems: problemsAt(["transitions", t.key]) };
    const starts = new Set(items(at(t, "from")).map((p) => p.text).filter((from) => from === "*" || isPhase(from)));
    return [...starts].map((from) => ({ step, from, to: isPhase(text(t, "to")) ? text(t, "to") : from }));
  });
  const box = (name: string, made: Pick<Box, "shape" | "title" | "subtitle" | "selection" | "problems">): Box => {
    const loops = steps.filter((s) => s.from === name && s.to === name).map((s) => s.step);
    const widths = [Math.min(widthOf(`${made.title} ${made.subtitle}`), 300), ...loops.flatMap((loop) => loop.lines.map((line) => widthOf(`↺ ${line}`)))];
    const height = loops.length === 0 ? headHeight : Math.ceil(loops.reduce((sum, loop) => sum + loopHeight(loop), headHeight + 2) / 10) * 10;
    return { ...made, id: `phase ${name}`, name, loops, rows: [], sockets: [], width: even(Math.max(80, Math.max(...widths) + 2 * padding)), height };
  };
  const boxes = [
    ...phases.map((p, i) =>
      box(p.key, { shape: "phase", title: (i === 0 ? "▶ " : "") + p.key, subtitle: p.text, selection: { section: "phases", key: p.key }, problems: problemsAt(["phases", p.key]) }),
    ),
    ...(steps.some((s) => !isPhase(s.from)) ? [box("*", { shape: "phases", title: "", subtitle: "any phase", problems: [] })] : []),
  ];
  const end = (name: string): { box: number } => ({ box: boxes.findIndex((b) => b.name === name) });
  const wires = steps.filter((s) => s.from !== s.to).map((s): Wire => ({ ...s.step, from: end(s.from), to: end(s.to), tip: `${s.from} → ${s.to}` }));
  return { boxes, wires, down: true, join: (from, _, to) => addTransition(type, from.name, to.name) };
}
