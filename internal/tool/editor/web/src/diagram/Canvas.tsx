// The surface that a diagram is drawn on, and what the mouse does there.
import { Background, ReactFlow, useReactFlow, useViewportStore, ViewportPortal, type NodeChange } from "@xyflow/react";
import { useEffect, useMemo, useRef, useState, type DragEvent, type MouseEvent, type ReactNode } from "react";
import { place } from "../changes";
import { useEditor } from "../context";
import type { Arrangement } from "../layout/arrange";
import { nearestFree, pitch, snap, type Point } from "../layout/geometry";
import { elbow } from "../layout/wires";
import { dragged, useAddComponent } from "../Palette";
import type { Selection } from "../place";
import { sceneOf } from "./activity";
import "./diagram.css";
import { same, type Box } from "./drawing";
import { BoxView, type BoxNode } from "./Faces";
import { leastZoom, type Camera } from "./useCamera";
import type { Diagram } from "./useDiagram";
import { Wires } from "./Wires";

const nodeTypes = { default: BoxView };
const grid: [number, number] = [pitch, pitch];
const more = ["Shift", "Control", "Meta"];

/** While boxes are dragged, their wires follow by the plainest way. */
function following({ wires, layout }: Diagram, held: Map<number, Point>): Arrangement {
  if (held.size === 0) return layout;
  const moved = (p: Point, box: number): Point => {
    const [was, now = was] = [layout.boxes[box]!, held.get(box)];
    return { x: p.x + now.x - was.x, y: p.y + now.y - was.y };
  };
  const loose = wires.map((w) => held.has(w.from.box) || held.has(w.to.box));
  return {
    ...layout,
    labels: layout.labels.map((label, i) => (loose[i] ? undefined : label)),
    wires: layout.wires.map((points, i) => (loose[i] ? elbow(moved(points[0]!, wires[i]!.from.box), moved(points.at(-1)!, wires[i]!.to.box)) : points)),
  };
}

/** Gives React Flow the very objects that it had for what has not changed, so that only the rest is drawn again. */
function useSteady(nodes: BoxNode[]): BoxNode[] {
  const last = useRef(new Map<string, { node: BoxNode; face: string }>());
  last.current = new Map(nodes.map((node) => {
    const [was, face] = [last.current.get(node.id), JSON.stringify(node.data)];
    if (was?.face !== face) return [node.id, { node, face }];
    const still = was.node.selected === node.selected && was.node.position.x === node.position.x && was.node.position.y === node.position.y;
    return [node.id, still ? was : { node: { ...node, data: was.node.data }, face }];
  }));
  return [...last.current.values()].map(({ node }) => node);
}

export function Canvas({ diagram, camera, enter }: { diagram: Diagram; camera: Camera; enter(box: Box): void }): ReactNode {
  const { file, view, run, selections, select } = useEditor();
  const { boxes, wires, layout, level } = diagram;
  const flow = useReactFlow();
  const far = useViewportStore((view) => view.transform[2] < 0.3); // small print cannot be read there, and is dear to paint
  const add = useAddComponent();
  const [held, setHeld] = useState(new Map<number, Point>());
  const scene = useMemo(() => sceneOf(view, level, run), [view, level.path, run.shot, run.breaks]);
  const messages = useMemo(() => wires.map(scene.wire), [wires, scene]);
  const numberOf = (id: string): number => boxes.findIndex((b) => b.id === id);
  const chosen = new Set(selections.map((s) => `${s.section} ${s.key}`));
  const isChosen = (s?: Selection): boolean => chosen.has(`${s?.section} ${s?.key}`);

  const nodes = useSteady(boxes.map((box, i): BoxNode => {
    const { x, y, width, height } = { ...layout.boxes[i]!, ...held.get(i) };
    const data = { box, activity: scene.box(box), chosenLoops: box.loops.filter((l) => isChosen(l.selection)).map((l) => l.selection!.key) };
    return { id: box.id, data, position: { x, y }, width, height, measured: { width, height }, selected: isChosen(box.selection), selectable: Boolean(box.selection) };
  }));

  const newest = boxes.findIndex((b) => same(b.selection, selections.at(-1)));
  useEffect(() => void (newest >= 0 && camera.reveal(layout.boxes[newest]!)), [newest, JSON.stringify(layout.boxes[newest])]);

  // React Flow can report several times before the page is drawn again.
  const latest = useRef(selections);
  latest.current = selections;
  function change(reported: Iterable<NodeChange<BoxNode>>): void {
    const changes = [...reported];
    const moves = changes.flatMap((c) => (c.type === "position" && c.position && c.dragging ? [[numberOf(c.id), c.position] as const] : []));
    if (moves.length > 0) setHeld(new Map(moves));
    const picks = changes.flatMap((c) => (c.type === "select" ? [{ on: c.selected, selection: boxes[numberOf(c.id)]?.selection }] : []));
    if (picks.length === 0) return;
    const kept = latest.current.filter((s) => !picks.some((p) => same(p.selection, s)) && boxes.some((b) => same(b.selection, s)));
    select(...(latest.current = [...kept, ...picks.flatMap((p) => (p.on && p.selection ? [p.selection] : []))]));
  }
  function pick(selection: Selection, add: boolean): void {
    const others = add ? selections.filter((s) => !same(s, selection)) : [];
    select(...others, ...(add && isChosen(selection) ? [] : [selection]));
  }
  function click(e: MouseEvent, node: BoxNode): void {
    const key = (e.target as SVGElement).closest<SVGElement>("[data-loop]")?.dataset.loop;
    if (key !== undefined) select({ section: "transitions", key });
    else if (!e.shiftKey && !e.ctrlKey && !e.metaKey) select(...(node.data.box.selection ? [node.data.box.selection] : []));
  }
  function release(_: unknown, __: unknown, moved: BoxNode[]): void {
    const to = new Map(moved.map((n) => [numberOf(n.id), n.position]));
    if ([...to].some(([i, p]) => p.x !== layout.boxes[i]?.x || p.y !== layout.boxes[i].y)) (camera.hold(), diagram.move(to));
    setHeld(new Map());
  }
  function drop(e: DragEvent): void {
    if (!e.dataTransfer.types.includes(dragged)) return;
    e.preventDefault();
    const at = flow.screenToFlowPosition({ x: e.clientX, y: e.clientY });
    const spot = nearestFree({ x: snap(at.x - 40), y: snap(at.y - 10), width: 160, height: 160 }, layout.boxes);
    camera.hold();
    void add?.(e.dataTransfer.getData(dragged), (name) => [place(level.type, [...diagram.positions(), [name, spot]])]);
  }

  return (
    <div
      ref={camera.frame} className={far ? "diagram far" : "diagram"} tabIndex={0} role="application" aria-label="Diagram"
      onDragOver={(e) => add && e.dataTransfer.types.includes(dragged) && e.preventDefault()} onDrop={drop} onPointerDownCapture={(e) => e.currentTarget.focus()}
    >
      <ReactFlow
        nodes={nodes} nodeTypes={nodeTypes} onNodesChange={change} forceColorMode="light" minZoom={leastZoom} maxZoom={3}
        snapToGrid snapGrid={grid} multiSelectionKeyCode={more} deleteKeyCode={null} panActivationKeyCode={null} zoomOnDoubleClick={false}
        nodesFocusable={false} disableKeyboardA11y elevateNodesOnSelect={false} nodeDragThreshold={4} nodesDraggable={level.type.own} nodesConnectable={level.type.own}
        onNodeClick={click} onNodeDoubleClick={(_, node) => enter(node.data.box)} onNodeDragStop={release} onPaneClick={() => select()} onMove={(e) => e && camera.hold()}
        onConnect={(c) => {
          const { change, made } = diagram.join(boxes[numberOf(c.source)]!, c.sourceHandle ?? "", boxes[numberOf(c.target)]!, c.targetHandle ?? "");
          void file.edit(change).then((ok) => ok && select(made));
        }}
      >
        {!far && <Background gap={2 * pitch} />}
        <ViewportPortal>
          <Wires wires={wires} layout={following(diagram, held)} messages={messages} selections={selections} pick={(wire, add) => pick(wire.selection, add)} />
        </ViewportPortal>
      </ReactFlow>
      {boxes.length === 0 && <p className="empty">{level.type.machine ? "Add a phase." : "Drag blocks here from the left, or press / and type a name."}</p>}
    </div>
  );
}
