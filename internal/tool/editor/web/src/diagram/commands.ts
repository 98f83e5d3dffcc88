// All that can be done to a diagram. The one list gives the keys and the menu.
import { place, removeAll } from "../changes";
import { useClipboard } from "../clipboard";
import { useEditor } from "../context";
import { centre, pitch, type Point } from "../layout/geometry";
import { join } from "../place";
import { inPhase } from "./activity";
import { same, type Box } from "./drawing";
import { savePicture } from "./picture";
import type { Camera } from "./useCamera";
import type { Diagram } from "./useDiagram";

export interface Command {
  name: string;
  /** As a menu writes it. Ctrl stands for ⌘ too. */
  keys?: string;
  /** It is missing where the command does not apply. */
  run?: (() => void) | false;
  /** It is one of four directions, which the menu sums up. */
  hidden?: boolean;
}

const directions: Record<string, Point> = { ArrowLeft: { x: -1, y: 0 }, ArrowRight: { x: 1, y: 0 }, ArrowUp: { x: 0, y: -1 }, ArrowDown: { x: 0, y: 1 } };

export function keysOf(e: KeyboardEvent): string {
  const key = e.key.length === 1 ? e.key.toUpperCase() : e.key === "Backspace" ? "Delete" : e.key;
  return (e.ctrlKey || e.metaKey ? "Ctrl-" : "") + (e.altKey ? "Alt-" : "") + (e.shiftKey && key in directions ? "Shift-" : "") + key;
}

/** Returns the box that lies most nearly in a direction from another. With none to start from, that is the first. */
function neighbour({ boxes, layout }: Diagram, from: number, way: Point): Box | undefined {
  const distance = (i: number): number => {
    if (from < 0) return i;
    const [a, b] = [centre(layout.boxes[from]!), centre(layout.boxes[i]!)];
    const [ahead, aside] = [(b.x - a.x) * way.x + (b.y - a.y) * way.y, Math.abs((b.x - a.x) * way.y + (b.y - a.y) * way.x)];
    return ahead > 0 ? ahead + 2 * aside : Infinity;
  };
  return boxes[[...boxes.keys()].filter((i) => boxes[i]!.selection && distance(i) < Infinity).sort((a, b) => distance(a) - distance(b))[0] ?? -1];
}

export function focusForm(): void {
  requestAnimationFrame(() => document.querySelector<HTMLElement>("aside :is(input, select, textarea)")?.focus());
}

interface Stage {
  enter(box: Box): void;
  /** Asks which ends to join. */
  connect(): void;
  addPhase(): void;
  showMenu(): void;
}

export function useCommands(diagram: Diagram, camera: Camera, stage: Stage): Command[] {
  const { file, view, run, trail, selections, select, visit } = useEditor();
  const { boxes, wires, layout, level: { type, path } } = diagram;
  const clipboard = useClipboard(type, camera.fit);
  const picked = selections.map((s) => boxes.findIndex((b) => same(b.selection, s))).filter((i) => i >= 0);
  const names = picked.map((i) => boxes[i]!.name);
  const [some, editing] = [picked.length > 0, type.own];
  const onWire = wires.find((w) => same(w.selection, selections.at(-1)));
  const here = picked.at(-1) ?? onWire?.from.box ?? boxes.findIndex((b) => b.loops.some((l) => same(l.selection, selections.at(-1))));

  function erase(): void {
    void file.edit(...removeAll(view, type, selections));
    select();
  }
  function nextLink(): void {
    const links = [...boxes.flatMap((b, box) => b.loops.map((l) => ({ selection: l.selection!, box }))), ...wires.map((w) => ({ selection: w.selection, box: w.from.box }))].sort((a, b) => a.box - b.box);
    const order = [...new Set(links.map((l) => l.selection))]; // a transition from several phases has a wire from each
    const at = order.findIndex((s) => same(s, selections.at(-1)));
    select(at >= 0 ? order[(at + 1) % order.length]! : (links.find((l) => l.box >= here) ?? links[0])!.selection);
  }
  function go(way: Point, more: boolean): void {
    const next = neighbour(diagram, here, way)?.selection;
    if (next) select(...(more ? selections.filter((s) => !same(s, next)) : []), next);
  }
  function shift(way: Point): void {
    diagram.move(new Map(picked.map((i) => [i, { x: layout.boxes[i]!.x + 2 * pitch * way.x, y: layout.boxes[i]!.y + 2 * pitch * way.y }])));
  }
  function leave(): void {
    const hop = trail.hops.at(-1);
    if (selections.length > 0) select();
    else if (hop) visit({ ...trail, hops: trail.hops.slice(0, -1) }, { section: "components", key: hop.component });
  }
  function tidy(): void {
    void file.edit(place(type, diagram.stored.map((name) => [name, null]))).then(camera.fit);
  }

  return [
    { name: "Select all", keys: "Ctrl-A", run: () => select(...boxes.flatMap((b) => b.selection ?? [])) },
    { name: "Cut", keys: "Ctrl-X", run: some && editing && (() => (clipboard.copy(names), erase())) },
    { name: "Copy", keys: "Ctrl-C", run: some && (() => clipboard.copy(names)) },
    { name: "Paste", keys: "Ctrl-V", run: editing && clipboard.paste },
    { name: "Duplicate", keys: "Ctrl-D", run: some && editing && (() => clipboard.duplicate(names)) },
    { name: "Delete", keys: "Delete", run: selections.length > 0 && editing && erase },
    type.machine
      ? { name: "Add a phase", keys: "N", run: editing && stage.addPhase }
      : { name: "Make a coupled type of them", keys: "Ctrl-G", run: some && editing && (() => clipboard.group(names)) },
    { name: type.machine ? "Add a transition…" : "Couple…", keys: "C", run: editing && boxes.length > 0 && stage.connect },
    { name: "Select the next wire", keys: "W", run: wires.length + boxes.flatMap((b) => b.loops).length > 0 && nextLink },
    { name: "Go in, or to its form", keys: "Enter", run: () => (picked.length === 1 ? stage.enter(boxes[here]!) : focusForm()) },
    { name: "Go to its form", keys: "F2", run: focusForm },
    { name: "Select nothing, or go out", keys: "Escape", run: leave },
    { name: "Set or clear a breakpoint", keys: "B", run: picked.length === 1 && path !== undefined && (() => run.toggleBreak((type.machine ? inPhase : join)(path, names[0]!))) },
    { name: "Lay out anew", keys: "L", run: editing && diagram.stored.length > 0 && tidy },
    { name: "Fit", keys: "F", run: camera.fit },
    { name: "Zoom in", keys: "+", run: () => camera.zoom(1.25) },
    { name: "Zoom out", keys: "-", run: () => camera.zoom(0.8) },
    { name: "Save as SVG", keys: "Ctrl-E", run: () => savePicture(diagram, camera.frame.current!) },
    { name: "Show this menu", keys: "?", run: stage.showMenu, hidden: true },
    ...Object.entries(directions).flatMap(([key, way]): Command[] => [
      { name: "Select", keys: key, run: () => go(way, false), hidden: true },
      { name: "Select more", keys: `Shift-${key}`, run: () => go(way, true), hidden: true },
      { name: "Move", keys: `Ctrl-${key}`, run: some && editing && (() => shift(way)), hidden: true },
    ]),
  ];
}
