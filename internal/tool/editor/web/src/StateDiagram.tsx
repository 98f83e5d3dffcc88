// An atomic type: its phases, and the transitions between them.
import { Handle, Panel, Position, type Node, type NodeProps } from "@xyflow/react";
import type { ReactNode } from "react";
import type { Value } from "./api";
import { arrange, Badge, Canvas, rowHeight, useClasses, widthOf, type Element, type Link } from "./Canvas";
import { useEditor } from "./context";
import { all, at, items, problemsAt, text, type Type } from "./model";
import type { Level } from "./place";
import { brief, stateLines } from "./values";

type Step = Element & { lines: string[] };
/** A transition that leads back to its own phase is listed within it. */
type Phase = Node<Element & { name: string; advance: string; initial: boolean; current: boolean; loops: Step[] }>;

function LoopView({ step }: { step: Step }): ReactNode {
  const { select } = useEditor();
  return (
    <div className={`loop ${useClasses(step)}`} onClick={(e) => (e.stopPropagation(), select(step.selection))}>
      {step.lines.map((line, i) => <div key={i} className="row" title={line}>{i === 0 ? "↺ " : "\u00a0\u00a0"}{line}</div>)}
      <Badge problems={step.problems} />
    </div>
  );
}

function PhaseView({ data, isConnectable }: NodeProps<Phase>): ReactNode {
  return (
    <div className={`box phase ${useClasses(data)} ${data.current ? "live" : ""}`}>
      <div className="title">{data.initial && "▶ "}<b>{data.name}</b> {data.advance}</div>
      {data.loops.map((step) => <LoopView key={step.selection?.key} step={step} />)}
      <Handle type="target" position={Position.Left} isConnectable={isConnectable} title="End a transition here" />
      <Handle type="source" position={Position.Right} isConnectable={isConnectable} title="Drag a transition from here" />
      <Badge problems={data.problems} />
    </div>
  );
}

const nodeTypes = { phase: PhaseView };

function describe(t: Value): string[] {
  const trigger = at(t, "receive") ? `receive ${text(t, "receive")}` : "time is up";
  return [
    trigger + (at(t, "priority") ? `, priority ${text(t, "priority")}` : ""),
    at(t, "when") && `when ${text(t, "when")}`,
    ...all(t, "send").map((s) => `send ${s.key}: ${s.text}`),
    ...items(at(t, "do")).flatMap((s) => s.text.trim().split("\n")).map((line, i) => `${i === 0 ? "do" : "\u00a0\u00a0"} ${line}`),
  ].filter((line) => typeof line === "string" && line !== "") as string[];
}

export function useAddTransition(type: Type): (from: string, to?: string) => void {
  const { file, select } = useEditor();
  return (from, to) => {
    const key = String(all(type.body, "transitions").length);
    // A phase whose time is never up can only be left on an input.
    const receive = /^\.?inf$/i.test(text(type.body, "phases", from)) ? all(type.body, "in")[0]?.key : undefined;
    void file.edit({ do: "append", path: [...type.path, "transitions"], value: { from, receive, to } }).then((ok) => ok && select({ section: "transitions", key }));
  };
}

export function StateDiagram({ level: { type, path } }: { level: Level }): ReactNode {
  const { view, run } = useEditor();
  const add = useAddTransition(type);
  const state = path === undefined ? undefined : run.shot?.states[path];
  const steps = all(type.body, "transitions").map((t) => ({
    from: text(t, "from"),
    to: at(type.body, "phases", text(t, "to")) ? text(t, "to") : text(t, "from"),
    data: { lines: describe(t), selection: { section: "transitions", key: t.key } as const, problems: problemsAt(view, type.file, [...type.path, "transitions", t.key]) },
  }));
  const nodes = all(type.body, "phases").map((p, i): Phase => {
    const loops = steps.filter((s) => s.from === p.key && s.to === p.key).map((s) => s.data);
    const rows = [`▶ ${p.key} ${p.text}`, ...loops.flatMap((step) => step.lines.map((line) => `↺ ${line}`))];
    const problems = problemsAt(view, type.file, [...type.path, "phases", p.key]);
    return {
      id: `phase ${p.key}`, type: "phase", position: { x: 0, y: 0 }, width: Math.max(widthOf(rows), 90), height: rows.length * rowHeight + 10,
      data: { name: p.key, advance: p.text, initial: i === 0, current: state?.phase === p.key, loops, problems, selection: { section: "phases", key: p.key } },
    };
  });
  const edges = steps.filter((s) => s.from !== s.to && at(type.body, "phases", s.from))
    .map((s): Link => ({ id: s.data.selection.key, source: `phase ${s.from}`, target: `phase ${s.to}`, data: s.data }));
  arrange(nodes, edges, "TB", true);
  const name = (id: string): string => id.slice("phase ".length);
  const last = run.shot?.events.find((e) => e.model === path);
  const bags = (["in", "out"] as const).flatMap((side) => Object.entries(last?.[side] ?? {}).map(([port, bag]) => `${side} ${port}: ${brief(bag)}`));
  return (
    <Canvas nodes={nodes} edges={edges} nodeTypes={nodeTypes} editable={type.own} connect={(c) => add(name(c.source), name(c.target))}>
      {state && <Panel position="top-left" className="box variables">{[...stateLines(state), ...bags].map((line) => <div key={line} className="row state">{line}</div>)}</Panel>}
    </Canvas>
  );
}
