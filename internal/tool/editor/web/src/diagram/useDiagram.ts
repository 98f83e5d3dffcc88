// The diagram of the type that is shown, laid out, and the moving of its boxes.
import { useMemo, useState } from "react";
import type { View } from "../api";
import { place } from "../changes";
import { useEditor } from "../context";
import { arrange, type Arrangement } from "../layout/arrange";
import { nearestFree, snap, type Graph, type Point } from "../layout/geometry";
import { all, type Type } from "../model";
import type { Level } from "../place";
import { drawCoupled } from "./coupled";
import { sizeOf, type Drawing } from "./drawing";
import { drawMachine } from "./machine";

export interface Diagram extends Drawing {
  level: Level;
  layout: Arrangement;
  /** The names that the file has positions for. */
  stored: string[];
  /** Returns where each box is. */
  positions(): [string, Point][];
  /** Moves boxes, by their numbers. All the others are then fixed where they are, so that none jumps. */
  move(to: Map<number, Point>): void;
}

function pinsOf(view: View, type: Type): Map<string, Point> {
  const boxes = all(view.files.find((f) => f.file === type.file)?.root, "layout", type.name);
  const pins = boxes.map((box) => [box.key, all(box).map((n) => Number(n.text || NaN))] as const);
  return new Map(pins.filter(([, xy]) => xy.length === 2 && xy.every((n) => Math.abs(n) <= 1e6)).map(([name, [x, y]]) => [name, { x: x!, y: y! }]));
}

export function useDiagram(level: Level): Diagram {
  const { file, view } = useEditor();
  const { type } = level;
  const drawing = useMemo(() => (type.machine ? drawMachine : drawCoupled)(view, type), [view, type.name]);
  // A move shows before the file has it.
  const [ahead, setAhead] = useState<Map<string, Point>>();
  const { graph, pins, key, stored } = useMemo(() => {
    const stored = ahead ?? pinsOf(view, type);
    const graph: Graph = {
      down: drawing.down,
      boxes: drawing.boxes.map(({ width, height }) => ({ width, height })),
      links: drawing.wires.map(({ from, to, lines }) => ({
        from: { box: from.box, port: from.socket?.y }, to: { box: to.box, port: to.socket?.y }, label: lines.length > 0 ? sizeOf(lines) : undefined,
      })),
    };
    const pins = drawing.boxes.map((box) => stored.get(box.name));
    return { graph, pins, stored: [...stored.keys()], key: JSON.stringify([graph, pins]) };
  }, [drawing, ahead]);
  const layout = useMemo(() => arrange(graph, pins), [key]); // most edits change no shape
  const positions = (): [string, Point][] => drawing.boxes.map(({ name }, i) => [name, { x: layout.boxes[i]!.x, y: layout.boxes[i]!.y }]);

  function move(to: Map<number, Point>): void {
    const next = new Map(positions());
    const taken = layout.boxes.filter((_, i) => !to.has(i));
    for (const [i, { x, y }] of to) {
      const free = nearestFree({ ...layout.boxes[i]!, x: snap(x), y: snap(y) }, taken);
      taken.push(free);
      next.set(drawing.boxes[i]!.name, { x: free.x, y: free.y });
    }
    setAhead(next);
    void file.edit(place(type, [...next])).then(() => setAhead((latest) => (latest === next ? undefined : latest)));
  }

  return { ...drawing, level, layout, stored, positions, move };
}
