// Places a whole graph with no help: each connected piece in layers, folded into rows, and the pieces side by side.
import { bounds, margin, pitch, snap, type Anchor, type Graph, type Placement, type Rect, type Size } from "./geometry";
import { columns, part, type Arc, type Column, type Part } from "./layers";

/** The stage of a small screen, which the shape of a diagram is chosen for. */
const stage: Size = { width: 880, height: 470 };

function transposed({ x, y, width, height }: Rect): Rect {
  return { x: y, y: x, width: height, height: width };
}

function zoom({ width, height }: Size, view: Size): number {
  return Math.min(view.width / width, view.height / height);
}

/** Makes each of some arrangements, and keeps the one that shows largest. A later one has to be clearly better. */
function best<T>(choices: T[], make: (choice: T) => Size, view: Size): void {
  let kept: { choice: T; zoom: number } = { choice: choices[0]!, zoom: 0 };
  for (const choice of choices) {
    const shown = Math.min(zoom(make(choice), view), 0.9);
    if (shown > kept.zoom * 1.2) kept = { choice, zoom: shown };
  }
  make(kept.choice);
}

function fold(all: Column[], view: Size): void {
  const parts = all.flatMap((c) => c.parts);
  const tops = new Map(parts.map((p) => [p, p.y]));
  const length = all.reduce((sum, c) => sum + c.width + c.gap, 0);
  const counts = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48].filter((rows) => rows === 1 || rows * 2 <= all.length);
  best(counts, (count) => {
    const rows: Column[][] = [];
    let x = Infinity;
    for (const column of all) {
      if (x + column.width / 2 > length / count && rows.length < count) [x] = [0, rows.push([])];
      for (const p of column.parts) Object.assign(p, { x: x + snap((column.width - p.width) / 2), y: tops.get(p) });
      rows.at(-1)!.push(column);
      x += column.width + column.gap;
    }
    let y = 0;
    for (const row of rows) {
      const members = row.flatMap((c) => c.parts);
      const extent = bounds(members);
      for (const p of members) p.y += y - extent.y;
      y += extent.height + margin + pitch * (1 + Math.min(row.at(-1)!.wires, 16));
    }
    return bounds(parts);
  }, view);
}

function pack(pieces: Part[][], view: Size): void {
  const sizes = pieces.map(bounds);
  const [widest, gap] = [Math.max(0, ...sizes.map((s) => s.width)), 2 * margin];
  const area = sizes.reduce((sum, s) => sum + (s.width + gap) * (s.height + gap), 0);
  const limit = Math.max(widest, view.width, Math.sqrt((area * view.width) / view.height));
  let [x, y, bottom] = [0, 0, 0];
  for (const [i, piece] of pieces.entries()) {
    const size = sizes[i]!;
    if (x + size.width > limit) [x, y] = [0, bottom];
    for (const p of piece) Object.assign(p, { x: p.x + x - size.x, y: p.y + y - size.y });
    [x, bottom] = [x + size.width + gap + margin, Math.max(bottom, y + size.height + gap)];
  }
}

function connected(parts: Part[], arcs: Arc[]): { parts: Part[]; arcs: Arc[] }[] {
  const leaders = new Map<Part, Part>();
  const leader = (p: Part): Part => {
    let top = p;
    while (leaders.has(top)) top = leaders.get(top)!;
    if (top !== p) leaders.set(p, top);
    return top;
  };
  for (const { from, to } of arcs) if (leader(from) !== leader(to)) leaders.set(leader(to), leader(from));
  const own = Map.groupBy(arcs, (a) => leader(a.from));
  return [...Map.groupBy(parts, leader)].map(([top, members]) => ({ parts: members, arcs: own.get(top) ?? [] }));
}

export function automatic({ boxes, links, down }: Graph): Placement {
  const turn = (r: Size & Partial<Rect>): Rect => (down ? transposed : (same: Rect) => same)({ x: r.x ?? 0, y: r.y ?? 0, width: r.width, height: r.height });
  const parts = boxes.map((size) => part("box", turn(size)));
  const name = (end: Anchor, side: string): string => `${side} ${end.box} ${end.port}`;
  const uses = Map.groupBy(links.flatMap((l) => [name(l.from, "from"), name(l.to, "to")]), (port) => port);
  const middle = (p: Part): number => snap(p.height / 2);
  const arcs: Arc[] = [];
  const loops: { label: Part; owner: Part; below: number }[] = [];
  const labels = links.map(({ from, to, label: size }, i) => {
    const [source, target, label] = [parts[from.box]!, parts[to.box]!, size && part("label", turn(size))];
    if (source === target) {
      // A wire to its own box passes below it, in room that counts as the box's.
      if (label) loops.push({ label, owner: source, below: source.height + margin });
      Object.assign(source, { height: source.height + (label ? label.height + margin : pitch), width: Math.max(source.width, label?.width ?? 0) });
      return label;
    }
    const [start, end] = [name(from, "from"), name(to, "to")];
    const net = from.port === undefined || label ? String(i) : uses.get(start)!.length >= uses.get(end)!.length ? start : end;
    const [out, into] = [from.port ?? middle(source), to.port ?? middle(target)];
    if (label) arcs.push({ from: source, to: label, out, into: middle(label), net }, { from: label, to: target, out: middle(label), into, net });
    else arcs.push({ from: source, to: target, out, into, net });
    return label;
  });
  const pieces = connected([...new Set([...parts, ...arcs.map((a) => a.from)])], arcs);
  for (const piece of pieces) fold(columns(piece.parts, piece.arcs, links.some((l) => l.from.port !== undefined)), turn(stage));
  pack(pieces.map((piece) => piece.parts), turn(stage));
  for (const { label, owner, below } of loops) Object.assign(label, { x: owner.x + snap((owner.width - label.width) / 2), y: owner.y + below });
  return {
    boxes: parts.map((p, i) => turn({ ...turn(boxes[i]!), x: p.x + snap((p.width - turn(boxes[i]!).width) / 2), y: p.y })),
    labels: labels.map((label) => label && turn(label)),
  };
}
