// How a box looks. It is all SVG, so that the page and a saved picture are the same drawing.
import { Handle, Position, useUpdateNodeInternals, type Node, type NodeProps } from "@xyflow/react";
import { memo, useEffect, useRef, type ReactNode } from "react";
import type { Problem } from "../api";
import { severity } from "../model";
import type { Gauge } from "../run/shot";
import { fitted, lineHeight, padding, rowHeight, unquoted, widthOf, type Activity, type Box } from "./drawing";
import { headHeight, loopHeight } from "./machine";

export type BoxNode = Node<{ box: Box; activity: Activity; chosenLoops: string[] }>;

/** A mark on an element, with its problems as the tip. */
export function Badge({ problems, x, y }: { problems: Problem[]; x: number; y: number }): ReactNode {
  return problems.length > 0 && (
    <g className={`badge ${severity(problems)}`} transform={`translate(${x} ${y})`}>
      <title>{problems.map((p) => p.message).join("\n")}</title>
      <circle r={7} /><text y={4}>!</text>
    </g>
  );
}

function Title({ box, y }: { box: Box; y: number }): ReactNode {
  const name = fitted(box.title, box.width - 2 * padding);
  const left = box.width - 2 * padding - widthOf(name && `${name} `);
  return (
    <text className="title" x={padding} y={y}>
      <tspan className="name">{name}</tspan>{left >= Math.min(widthOf("a…"), widthOf(box.subtitle)) && `${name && " "}${fitted(box.subtitle, left)}`}
    </text>
  );
}

/** A few jobs are drawn one by one. A line with no limit fills ever more slowly, so that it never runs over. */
function Bar({ level, of, y, width }: { level: number; of?: number; y: number; width: number }): ReactNode {
  const whole = width - 2 * (padding - 3);
  const cells = of ?? 16;
  if (Number.isInteger(level) && Number.isInteger(cells) && cells <= 24 && level <= cells) {
    return Array.from({ length: of ?? level }, (_, i) => <rect key={i} className={i < level ? "bar" : "bar empty"} x={padding - 3 + (i * whole) / cells} y={y} width={whole / cells - 1} height={16} />);
  }
  const share = of ? Math.min(Math.max(level / of, 0), 1) : Math.min(Math.max(level, 0) / 16, 1);
  return <><rect className="bar empty" x={padding - 3} y={y} width={whole} height={16} /><rect className="bar" x={padding - 3} y={y} width={whole * share} height={16} /></>;
}

function GaugeRow({ gauge, y, width }: { gauge: Gauge; y: number; width: number }): ReactNode {
  const value = fitted(unquoted(gauge.text), width - 2 * padding);
  const left = width - 2 * padding - widthOf(`${value} `);
  return (
    <g className="gauge" data-name={gauge.name}>
      <title>{`${gauge.name}: ${gauge.text}`}</title>
      {gauge.level !== undefined && <Bar level={gauge.level} of={gauge.of} y={y + 2} width={width} />}
      {left > widthOf("a…") && <text x={padding} y={y + 14}>{fitted(gauge.name, left)}</text>}
      <text className="value end" x={width - padding} y={y + 14}>{value}</text>
    </g>
  );
}

/** A value says more than the name of its setting, if there is no room for both. */
function abridged(setting: string, room: number): string {
  const [, name = "", value = setting] = /^(.*?): (.*)/.exec(setting) ?? [];
  const left = room - widthOf(`: ${value}`);
  return left >= Math.min(widthOf(name), widthOf("abcde…")) ? `${fitted(name, left)}: ${value}` : fitted(value, room);
}

function BlockFace({ box, activity }: BoxNode["data"]): ReactNode {
  const { width, picture } = box;
  const frame = picture && { x: (width - picture) / 2, y: (1 + box.rows.length) * rowHeight, width: picture, height: picture };
  return (
    <>
      <Title box={box} y={15} />
      {box.rows.map((setting, i) => {
        const [gauge, y] = [activity.gauges?.[i], (i + 1) * rowHeight];
        if (gauge) return <GaugeRow key={i} gauge={gauge} y={y} width={width} />;
        return setting && !activity.gauges && <g key={i}><title>{setting}</title><text className="setting" x={padding} y={y + 14}>{abridged(setting, width - 2 * padding)}</text></g>;
      })}
      {frame && (activity.picture ? <image {...frame} href={activity.picture} /> : <rect className="bar empty" {...frame} />)}
      {box.sockets.map((s) => (
        <g key={`${s.input} ${s.id}`} className="port">
          <circle cx={s.input ? 0 : width} cy={s.y} r={3.5} />
          <text className={s.input ? "" : "end"} x={s.input ? padding : width - padding} y={s.y + 4}>{s.text}</text>
        </g>
      ))}
    </>
  );
}

function PhaseFace({ box, chosenLoops }: BoxNode["data"]): ReactNode {
  let bottom = headHeight;
  return (
    <>
      <Title box={box} y={19} />
      {box.loops.map((loop) => {
        const [key, y] = [loop.selection!.key, (bottom += loopHeight(loop)) - loopHeight(loop)];
        return (
          <g key={key} data-loop={key} className={`loop ${severity(loop.problems)} ${chosenLoops.includes(key) ? "chosen" : ""}`}>
            <rect x={3} y={y} width={box.width - 6} height={loopHeight(loop)} rx={3} />
            <path d={`M0 ${y}h${box.width}`} />
            {loop.lines.map((line, i) => <text key={i} x={padding} y={y + 14 + i * lineHeight}>{i === 0 ? "↺ " : "\u00a0\u00a0"}{line}</text>)}
            <Badge problems={loop.problems} x={box.width} y={y + 10} />
          </g>
        );
      })}
    </>
  );
}

function Handles({ box, editable }: { box: Box; editable: boolean }): ReactNode {
  const update = useUpdateNodeInternals();
  const places = box.sockets.map((s) => `${s.id} ${s.input} ${s.y}`).join();
  const measured = useRef(places);
  useEffect(() => void (measured.current !== places && update(box.id), (measured.current = places)), [places]);
  if (box.shape === "phase") {
    return (
      <>
        <Handle type="target" position={Position.Left} style={{ top: headHeight / 2 }} isConnectable={editable} title="End a transition here" />
        <Handle type="source" position={Position.Right} style={{ top: headHeight / 2 }} isConnectable={editable} title="Drag a transition from here" />
      </>
    );
  }
  return box.sockets.map((s) => (
    <Handle key={`${s.input} ${s.id}`} id={s.id} type={s.input ? "target" : "source"} position={s.input ? Position.Left : Position.Right} style={{ top: s.y }} isConnectable={editable} title={s.help} />
  ));
}

// A run changes a box many times a second, and its handles never.
const SteadyHandles = memo(Handles, (a, b) => a.editable === b.editable && JSON.stringify(a.box.sockets) === JSON.stringify(b.box.sockets));

export const BoxView = memo(function BoxView({ data, selected, isConnectable }: NodeProps<BoxNode>): ReactNode {
  const { box, activity } = data;
  const { width, height, shape } = box;
  const round = shape === "phase" || shape === "phases";
  return (
    <>
      <svg width={width} height={height} className={`box ${shape} ${severity(box.problems)} ${activity.active ? "live" : ""} ${selected ? "chosen" : ""}`}>
        {shape === "stack" && <rect className="frame" x={4} y={-4} width={width} height={height} rx={4} />}
        <rect className="frame" width={width} height={height} rx={round ? 12 : 4}><title>{`${box.title} ${box.subtitle}`}</title></rect>
        {round ? <PhaseFace {...data} /> : <BlockFace {...data} />}
        {activity.breakpoint && <circle className="breakpoint" r={6}><title>A breakpoint</title></circle>}
        <Badge problems={box.problems} x={width} y={0} />
      </svg>
      <SteadyHandles box={box} editable={isConnectable} />
    </>
  );
}, (a, b) => a.data === b.data && a.selected === b.selected && a.isConnectable === b.isConnectable);
