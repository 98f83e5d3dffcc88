// What both kinds of diagram share: the automatic layout, and the surface that they are drawn on.
import { Graph, layout } from "@dagrejs/dagre";
import {
  Background, BaseEdge, Controls, EdgeLabelRenderer, getSmoothStepPath, MarkerType, ReactFlow, ReactFlowProvider, useReactFlow,
  type Connection, type Edge, type EdgeProps, type Node, type NodeTypes, type XYPosition,
} from "@xyflow/react";
import { useEffect, type ReactNode } from "react";
import type { Problem } from "./api";
import { useEditor } from "./context";
import { severity } from "./model";
import type { Selection } from "./place";

/** Sizes are reckoned from the text, which has a fixed pitch, so that the layout needs no measuring. */
export const rowHeight = 20;

export function widthOf(lines: string[]): number {
  return Math.min(Math.max(0, ...lines.map((line) => line.length)), 44) * 7.3 + 24;
}

export type Element = { selection?: Selection; problems: Problem[] };
/** The layout gives a link points to follow, or if it leads back a lane below the boxes. What is passing takes no room, so a step moves nothing. */
export type Link = Edge<Element & { lines: string[]; passing?: string; points?: XYPosition[]; centre?: XYPosition; lane?: number }>;

/** Places the nodes. With routed, the edges also follow the layout, and not the nodes' handles. */
export function arrange(nodes: Node[], edges: Link[], rankdir: "LR" | "TB", routed: boolean): void {
  const graph = new Graph({ multigraph: true });
  graph.setGraph({ rankdir, nodesep: 36, ranksep: routed ? 50 : 90, edgesep: 24 });
  for (const { id, width, height } of nodes) graph.setNode(id, { width, height });
  for (const { id, source, target, data } of edges) {
    const label = data?.lines.length ? { width: widthOf(data.lines), height: data.lines.length * 16 + 8, labelpos: "c" } : {};
    if (source !== target) graph.setEdge(source, target, label, id);
  }
  layout(graph);
  for (const node of nodes) {
    const { x, y, width, height } = graph.node(node.id);
    Object.assign(node, { position: { x: x - width / 2, y: y - height / 2 }, measured: { width, height } });
  }
  let lanes = 0;
  for (const edge of edges) {
    const placed = graph.edge(edge.source, edge.target, edge.id);
    const [from, to] = [graph.node(edge.source).x, graph.node(edge.target).x];
    if (!routed && from >= to) {
      const passed = nodes.map((n) => graph.node(n.id)).filter(({ x }) => x >= to && x <= from);
      edge.data!.lane = Math.max(...passed.map(({ y, height }) => y + height / 2)) + 24 * ++lanes;
    } else if (routed || placed.points.length > 3) {
      Object.assign(edge.data!, { points: placed.points, centre: { x: placed.x, y: placed.y } });
    }
  }
}

export function useClasses({ selection, problems }: Element): string {
  const chosen = useEditor().selection;
  return `${severity(problems)} ${selection && chosen?.section === selection.section && chosen.key === selection.key ? "chosen" : ""}`;
}

/** A mark on an element, with its problems as the tip. */
export function Badge({ problems }: { problems: Problem[] }): ReactNode {
  return problems.length > 0 && <span className={`badge ${severity(problems)}`} title={problems.map((p) => p.message).join("\n")}>!</span>;
}

function through(points: XYPosition[]): string {
  const middle = (a: XYPosition, b: XYPosition): string => `${(a.x + b.x) / 2},${(a.y + b.y) / 2}`;
  return points.map((p, i) => {
    const [before, after] = [points[i - 1], points[i + 1]];
    return !before ? `M${p.x},${p.y}` : !after ? `L${p.x},${p.y}` : `L${middle(before, p)} Q${p.x},${p.y} ${middle(p, after)}`;
  }).join(" ");
}

/** Leads from a port to another along the layout's points, which keep clear of the boxes between. */
function detour({ sourceX, sourceY, targetX, targetY }: EdgeProps<Link>, points: XYPosition[]): [string, number, number] {
  const inner = points.slice(1, -1);
  const centre = inner[inner.length >> 1]!;
  const [start, end] = [{ x: sourceX, y: sourceY }, { x: targetX, y: targetY }];
  return [through([start, { ...start, x: sourceX + 30 }, ...inner, { ...end, x: targetX - 30 }, end]), centre.x, centre.y];
}

function route(props: EdgeProps<Link>): [string, number, number] {
  const { points, centre, lane } = props.data!;
  if (points && centre && !props.sourceHandleId) return [through(points), centre.x, centre.y];
  if (points) return detour(props, points);
  const [path, x, y] = getSmoothStepPath({ ...props, centerY: lane });
  return [path, x, y];
}

function LinkView(props: EdgeProps<Link>): ReactNode {
  const { select } = useEditor();
  const data = props.data!;
  const classes = `${useClasses(data)} ${data.passing ? "live" : ""}`;
  const [path, x, y] = route(props);
  return (
    <>
      <BaseEdge path={path} markerEnd={props.markerEnd} className={classes} />
      {(data.lines.length + data.problems.length > 0 || data.passing) && (
        <EdgeLabelRenderer>
          <div className={`label nopan ${classes}`} style={{ transform: `translate(-50%, -50%) translate(${x}px, ${y}px)` }} onClick={() => select(data.selection)}>
            {data.lines.map((line, i) => <div key={i}>{line}</div>)}
            {data.passing && <div className="state">{data.passing}</div>}
            <Badge problems={data.problems} />
          </div>
        </EdgeLabelRenderer>
      )}
    </>
  );
}

const edgeTypes = { default: LinkView };
const edgeOptions = { markerEnd: { type: MarkerType.ArrowClosed, width: 24, height: 24, markerUnits: "userSpaceOnUse", color: "#5b6773" } };
const fit = { padding: { x: "40px", y: "16px" }, maxZoom: 1.1 } as const;

interface Props {
  nodes: Node<Element>[];
  edges: Link[];
  nodeTypes: NodeTypes;
  editable: boolean;
  connect(connection: Connection): void;
  enter?(selection: Selection): void;
  children?: ReactNode;
}

function Surface({ nodes, edges, nodeTypes, editable, connect, enter, children }: Props): ReactNode {
  const { select } = useEditor();
  const flow = useReactFlow();
  const extent = ["x", "y"].map((axis) => Math.max(...nodes.map((n) => n.position[axis as "x" | "y"]))).join();
  useEffect(() => void flow.fitView(fit), [extent, nodes.length]);
  return (
    <ReactFlow
      nodes={nodes} edges={edges} nodeTypes={nodeTypes} edgeTypes={edgeTypes} defaultEdgeOptions={edgeOptions}
      fitView fitViewOptions={fit} minZoom={0.1} zoomOnDoubleClick={false} deleteKeyCode={null} forceColorMode="light"
      nodesDraggable={false} nodesConnectable={editable} onConnect={connect}
      onNodeClick={(_, node) => select(node.data.selection)} onEdgeClick={(_, edge) => select(edge.data?.selection)}
      onNodeDoubleClick={(_, node) => node.data.selection && enter?.(node.data.selection)} onPaneClick={() => select()}
    >
      {children}
      <Background />
      <Controls showInteractive={false} />
    </ReactFlow>
  );
}

export function Canvas(props: Props): ReactNode {
  return <ReactFlowProvider><Surface {...props} /></ReactFlowProvider>;
}
