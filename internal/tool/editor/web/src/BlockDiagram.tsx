// A coupled type: its components, and the couplings between their ports.
import { Handle, Position, useUpdateNodeInternals, type Node, type NodeProps } from "@xyflow/react";
import { useEffect, type ReactNode } from "react";
import type { Port, Snapshot, Value, View } from "./api";
import { arrange, Badge, Canvas, rowHeight, useClasses, widthOf, type Element, type Link } from "./Canvas";
import { couple } from "./changes";
import { useEditor } from "./context";
import { all, at, ends, findType, problemsAt, signatureOf, text, typeName, type End, type Type } from "./model";
import { brief, stateLines } from "./values";
import { join, type Level } from "./place";

type Block = Node<Element & { name: string; kind: string; ports: Port[]; state: string[]; active?: boolean }>;

function BlockView({ id, data, isConnectable }: NodeProps<Block>): ReactNode {
  const update = useUpdateNodeInternals();
  useEffect(() => update(id), [data.ports.map((p) => p.name + p.input).join()]);
  return (
    <div className={`box ${useClasses(data)} ${data.active ? "live" : ""} ${data.selection ? "" : "boundary"}`}>
      <div className="title"><b>{data.name}</b> {data.kind}</div>
      <div className="ports">
        {[true, false].map((input) => (
          <div key={String(input)}>
            {data.ports.filter((p) => p.input === input).map((p) => (
              <div key={p.name} className="port" title={p.help}>
                {p.name}{p.array && "[ ]"}
                <Handle id={p.name} type={input ? "target" : "source"} position={input ? Position.Left : Position.Right} isConnectable={isConnectable} />
              </div>
            ))}
          </div>
        ))}
      </div>
      {data.state.map((line) => <div key={line} className="row state" title={line}>{line}</div>)}
      <Badge problems={data.problems} />
    </div>
  );
}

const nodeTypes = { block: BlockView };

// An id is no plain name, since the libraries keep ids as keys of objects, where "constructor" is taken.
const prefix = "part ";
const inputs = "<in>";
const outputs = "<out>";


function block(id: string, data: Block["data"]): Block {
  const [left, right] = [true, false].map((input) => data.ports.filter((p) => p.input === input).map((p) => p.name + (p.array ? "[ ]" : ""))) as [string[], string[]];
  const width = Math.max(widthOf([`${data.name} ${data.kind}`]), widthOf(left) + widthOf(right), data.state.length > 0 ? 170 : 0);
  return { id, type: "block", data, position: { x: 0, y: 0 }, width, height: (1 + Math.max(left.length, right.length) + data.state.length) * rowHeight + 10 };
}

function instance(path: string, component: Value, index = "[0]"): string {
  return join(path, component.key + (at(component, "count") ? index : ""));
}

/** Returns what has passed an end in the last step. At a coupled component, that is what has passed the atomics behind it. */
function messages(view: View, shot: Snapshot, type: Type, path: string, end: End, side: "out" | "in"): unknown[] {
  const component = at(type.body, "components", end.component ?? "");
  const inner = component && findType(view, typeName(component));
  const index = /\[\d+\](?=\.)/.exec(end.text)?.[0];
  if (!component) return [];
  if (inner && !inner.machine && !inner.equations) {
    const [near, far] = side === "out" ? ([1, 0] as const) : ([0, 1] as const);
    const behind = all(inner.body, "couplings").map(ends).filter((e) => !e[near].component && e[near].port === end.port);
    return behind.flatMap((e) => messages(view, shot, inner, instance(path, component, index), e[far], side));
  }
  const whole = join(path, component.key);
  const events = shot.events.filter((e) => (index ? e.model === whole + index : e.model.replace(/\[\d+\]$/, "") === whole));
  const exact = /\[\d+\]$/.exec(end.text)?.[0];
  const matches = (port: string): boolean => (exact ? port === end.port + exact : port.split("[")[0] === end.port);
  return events.flatMap((e) => Object.entries(e[side] ?? {}).flatMap(([port, bag]) => (matches(port) ? bag : [])));
}

function blocks(view: View, { type, path }: Level, shot?: Snapshot): Block[] {
  const made = all(type.body, "components").map((c) => {
    const here = path === undefined ? undefined : join(path, c.key);
    return block(prefix + c.key, {
      name: c.key + (at(c, "count") ? `[${text(c, "count")}]` : ""), kind: typeName(c), ports: signatureOf(view, type, c)?.ports ?? [],
      selection: { section: "components", key: c.key }, problems: problemsAt(view, type.file, [...type.path, "components", c.key]),
      state: path === undefined ? [] : stateLines(shot?.states[instance(path, c)], 10),
      active: here !== undefined && shot?.events.some((e) => e.model.startsWith(here) && /^($|[.[])/.test(e.model.slice(here.length))),
    });
  });
  for (const [id, side] of [[inputs, "in"], [outputs, "out"]] as const) {
    // From within, the type's inputs send and its outputs receive.
    const ports = all(type.body, side).map((p) => ({ name: p.key, help: p.text, input: side === "out", array: false }));
    if (ports.length > 0) made.push(block(id, { name: "", kind: `${side}puts`, ports, state: [], problems: problemsAt(view, type.file, [...type.path, side]) }));
  }
  return made;
}

function links(view: View, { type, path }: Level, nodes: Block[], shot?: Snapshot): Link[] {
  return all(type.body, "couplings").flatMap((coupling): Link[] => {
    const [from, to] = ends(coupling);
    const [source, target] = [from.component ? prefix + from.component : inputs, to.component ? prefix + to.component : outputs];
    const has = (id: string, port: string, input: boolean): boolean => nodes.some((n) => n.id === id && n.data.ports.some((p) => p.name === port && p.input === input));
    if (!has(source, from.port, false) || !has(target, to.port, true)) return []; // the list of problems leads to it
    const passing = shot && path !== undefined ? messages(view, shot, type, path, from.component ? from : to, from.component ? "out" : "in") : [];
    const lines = ["for", "delay", "map"].filter((key) => at(coupling, key)).map((key) => `${key} ${text(coupling, key)}`);
    const problems = problemsAt(view, type.file, [...type.path, "couplings", coupling.key]);
    const data = { lines, passing: passing.slice(0, 8).map(brief).join(", "), problems, selection: { section: "couplings", key: coupling.key } as const };
    return [{ id: coupling.key, source, target, sourceHandle: from.port, targetHandle: to.port, data }];
  });
}

export function BlockDiagram({ level }: { level: Level }): ReactNode {
  const { file, view, run, trail, visit } = useEditor();
  const nodes = blocks(view, level, run.shot);
  const edges = links(view, level, nodes, run.shot);
  arrange(nodes, edges, "LR", false);
  return (
    <Canvas
      nodes={nodes} edges={edges} nodeTypes={nodeTypes} editable={level.type.own}
      connect={(c) => void file.edit(couple(view, level.type, [c.source.slice(prefix.length), c.sourceHandle ?? ""], [c.target.slice(prefix.length), c.targetHandle ?? ""]))}
      enter={({ key }) => findType(view, typeName(at(level.type.body, "components", key)!)) && visit({ ...trail, hops: [...trail.hops, { component: key, index: 0 }] })}
    />
  );
}
