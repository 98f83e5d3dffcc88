// The wires, with their labels and the messages that pass on them.
import { memo, type MouseEvent, type ReactNode } from "react";
import type { Arrangement } from "../layout/arrange";
import { overlap, type Point, type Rect } from "../layout/geometry";
import { severity } from "../model";
import type { Selection } from "../place";
import { fitted, lineHeight, padding, same, unquoted, widthOf, type Wire } from "./drawing";
import { Badge } from "./Faces";

function toward(from: Point, to: Point, by: number): Point {
  return { x: from.x + Math.sign(to.x - from.x) * by, y: from.y + Math.sign(to.y - from.y) * by };
}

function pathThrough(points: Point[]): string {
  return points.map((p, i) => {
    const [before, after] = [points[i - 1], points[i + 1]];
    if (!before || !after) return `${before ? "L" : "M"}${p.x} ${p.y}`;
    const [a, b] = [toward(p, before, 5), toward(p, after, 5)];
    return `L${a.x} ${a.y}Q${p.x} ${p.y} ${b.x} ${b.y}`;
  }).join("");
}

function arrowhead(points: Point[], short: number): string {
  const [from, to] = [points.at(-2) ?? points[0]!, points.at(-1)!];
  const [tip, base] = [toward(to, from, short), toward(to, from, short + 7)];
  const [dx, dy] = from.x === to.x ? [4, 0] : [0, 4];
  return `M${tip.x} ${tip.y}L${base.x + dx} ${base.y + dy}L${base.x - dx} ${base.y - dy}Z`;
}

/** Finds the place on a wire where the most of a message can be shown, and hide nothing. */
function tagOn(points: Point[], message: string, taken: Rect[], extent: Rect): (Rect & { text: string }) | undefined {
  const length = ([a, b]: [Point, Point]): number => Math.abs(b.x - a.x) + Math.abs(b.y - a.y) / 2;
  const runs = points.slice(1).map((b, i): [Point, Point] => [points[i]!, b]).sort((a, b) => length(b) - length(a));
  for (const room of [160, 80, 37, 16]) {
    const text = fitted(message, room);
    const [width, height] = [widthOf(text) + 6, 17];
    for (const [a, b] of runs) {
      for (const share of [0.5, 0.25, 0.75]) {
        const tag = { x: a.x + (b.x - a.x) * share - width / 2, y: a.y + (b.y - a.y) * share - height / 2, width, height, text };
        if (tag.x >= extent.x - 10 && tag.x + width <= extent.x + extent.width + 10 && !taken.some((r) => overlap(r, tag, 1))) return tag;
      }
    }
  }
  return undefined;
}

const Line = memo(function Line({ number, path, head, tip, classes }: { number: number; path: string; head: string; tip: string; classes: string }): ReactNode {
  return (
    <g className={`wire ${classes}`} data-wire={number}>
      <title>{tip}</title>
      <path className="reach" d={path} /><path className="line" d={path} /><path className="head" d={head} />
    </g>
  );
});

interface Props {
  wires: Wire[];
  layout: Arrangement;
  /** What has passed on each wire. */
  messages: string[];
  selections: Selection[];
  pick(wire: Wire, more: boolean): void;
}

/** How many messages are written out. Beyond that, wires only light up. */
const mostTags = 60;

export function Wires({ wires, layout, messages, selections, pick }: Props): ReactNode {
  const chosen = wires.map((w) => selections.some((s) => same(s, w.selection)));
  const classes = wires.map((w, i) => `${severity(w.problems)} ${messages[i] ? "live" : ""} ${chosen[i] ? "chosen" : ""}`);
  const taken = [...layout.boxes, ...layout.labels.filter((label) => label !== undefined)];
  const told = new Set<unknown>(); // a message that goes several ways is written once
  const tags = wires.flatMap((w, i) => {
    const tag = messages[i] && told.size < mostTags && !told.has(w.from.socket) && tagOn(layout.wires[i]!, unquoted(messages[i]), taken, layout.extent);
    return tag ? (taken.push(tag), told.add(w.from.socket), [{ ...tag, number: i }]) : [];
  });
  const height = (i: number): number => Number(chosen[i]) * 2 + Number(Boolean(messages[i])); // where wires run together, these show
  function click(e: MouseEvent): void {
    const wire = wires[Number((e.target as SVGElement).closest<SVGElement>("[data-wire]")?.dataset.wire)];
    if (wire) (e.stopPropagation(), pick(wire, e.shiftKey || e.ctrlKey || e.metaKey));
  }
  return (
    <svg className="wires nopan" width={1} height={1} onClick={click}>
      {[...wires.keys()].sort((a, b) => height(a) - height(b)).map((i) => (
        <Line key={i} number={i} path={pathThrough(layout.wires[i]!)} head={arrowhead(layout.wires[i]!, wires[i]!.to.socket ? 3 : 1)} tip={wires[i]!.tip} classes={classes[i]!} />
      ))}
      {wires.map(({ lines, problems, tip }, i) => {
        const [label, start] = [layout.labels[i], layout.wires[i]![0]!];
        if (!label) return problems.length > 0 && <Badge key={i} problems={problems} x={start.x + 14} y={start.y} />;
        const top = label.y + (label.height - lines.length * lineHeight) / 2;
        return (
          <g key={i} className={`label ${classes[i]}`} data-wire={i}>
            <title>{tip}</title>
            <rect {...label} rx={4} />
            {lines.map((line, row) => <text key={row} x={label.x + Math.max(padding, label.width - Math.max(...lines.map(widthOf))) / 2} y={top + 11.5 + row * lineHeight}>{line}</text>)}
            <Badge problems={problems} x={label.x + label.width} y={label.y} />
          </g>
        );
      })}
      {tags.map(({ text, number, ...rect }) => (
        <g key={number} className="message" data-wire={number}>
          <title>{messages[number]}</title>
          <rect {...rect} rx={7} /><text x={rect.x + 3} y={rect.y + 12.5}>{text}</text>
        </g>
      ))}
    </svg>
  );
}
