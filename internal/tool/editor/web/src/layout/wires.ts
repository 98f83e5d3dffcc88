// Leads wires at right angles round all boxes and labels, and through their own label.
import { centre, pitch, snap, type Anchor, type Graph, type Placement, type Point, type Rect } from "./geometry";
import { Mesh, type Gate } from "./mesh";

function gate(x: number, y: number, dx: number, dy: number, cost = 0): Gate {
  return { rim: { x, y }, outside: { x: x + dx * pitch, y: y + dy * pitch }, cost };
}

/** Lists the gates of a rim that are within some way of the middle of their side, and clear of its round corners. */
function rim({ x, y, width, height }: Rect, within: number): Gate[] {
  const along = (length: number): number[] => {
    const steps = Array.from({ length: length / pitch - 1 }, (_, i) => (i + 1) * pitch);
    return steps.filter((at) => at === snap(length / 2) || (Math.abs(at - length / 2) <= within && at > pitch && at < length - pitch));
  };
  const cost = (at: number, length: number): number => Math.round(Math.abs(at - length / 2) / 3);
  return [
    ...along(width).flatMap((at) => [gate(x + at, y, 0, -1, cost(at, width)), gate(x + at, y + height, 0, 1, cost(at, width))]),
    ...along(height).flatMap((at) => [gate(x, y + at, -1, 0, cost(at, height) + 25), gate(x + width, y + at, 1, 0, cost(at, height) + 25)]),
  ];
}

/** Leaves out the points at which a wire does not turn. */
export function corners(points: Point[]): Point[] {
  const kept: Point[] = [];
  for (const p of points) {
    const [a, b] = [kept.at(-2), kept.at(-1)];
    if (a && b && ((a.x === b.x && b.x === p.x) || (a.y === b.y && b.y === p.y))) kept.pop();
    if (p.x !== kept.at(-1)?.x || p.y !== kept.at(-1)?.y) kept.push(p);
  }
  return kept;
}

/** The plainest way between two points, which minds nothing that is in it. */
export function elbow(from: Point, to: Point): Point[] {
  const x = snap((from.x + to.x) / 2);
  return corners([from, { x, y: from.y }, { x, y: to.y }, to]);
}

export function route({ links }: Graph, { boxes, labels }: Placement): Point[][] {
  const mesh = Mesh.around([...boxes, ...labels.filter((label) => label !== undefined)]);
  const ids = new Map<string, number>();
  const id = (key: string): number => ids.get(key) ?? ids.set(key, ids.size + 1).get(key)!;
  const end = ({ box, port }: Anchor, side: 1 | -1, link: number): { gates: Gate[]; id: number } => {
    const r = boxes[box]!;
    if (port === undefined) return { gates: rim(r, Infinity), id: id(`${side} of ${link}`) };
    const found = { gates: [gate(side > 0 ? r.x + r.width : r.x, r.y + port, side, 0)], id: id(`${side} ${box} ${port}`) };
    mesh?.reserve(found.gates[0]!, side > 0 ? { source: found.id, target: -1 } : { source: -1, target: found.id });
    return found;
  };
  const legs = links.flatMap(({ from, to }, link) => {
    const [start, stop, label] = [end(from, 1, link), end(to, -1, link), labels[link]];
    if (!label) return [{ link, start, stop }];
    // Between ports, a wire passes a label from side to side.
    const gates = rim(label, from.port === undefined ? Infinity : 0).map((g) => (from.port !== undefined && g.rim.x === g.outside.x ? { ...g, cost: 80 } : g));
    return [{ link, start, stop: { gates, id: id(`into ${link}`) } }, { link, start: { gates, id: id(`out of ${link}`) }, stop }];
  });
  const length = ({ start, stop }: (typeof legs)[number]): number => {
    const [a, b] = [start.gates[0]!.rim, stop.gates[0]!.rim];
    return Math.abs(a.x - b.x) + 2 * Math.abs(a.y - b.y);
  };
  // The short and the straight go first, since they have the least choice.
  const used = new Set<Gate>();
  const ways = new Map(legs.toSorted((a, b) => length(a) - length(b)).map((leg) => {
    const [starts, stops] = [leg.start, leg.stop].map(({ gates }) => gates.filter((g) => !used.has(g))) as [Gate[], Gate[]];
    const way = mesh?.connect(starts, stops, { source: leg.start.id, target: leg.stop.id }, legs.length > 60 ? 2 : 1) ?? elbow(starts[0]!.rim, stops[0]!.rim);
    for (const g of [...starts, ...stops]) if (g.rim === way[0] || g.rim === way.at(-1)) used.add(g); // so a wire leaves its label elsewhere than it came
    return [leg, way];
  }));
  return [...Map.groupBy(legs, (leg) => leg.link)].map(([link, own]) => {
    const [first, second] = own.map((leg) => ways.get(leg)!);
    if (!second) return corners(first!);
    const [label, last, next] = [labels[link]!, first!.at(-1)!, second[0]!];
    const [middle, sideways] = [centre(label), (p: Point): boolean => p.x === label.x || p.x === label.x + label.width];
    const inward = (p: Point): Point => (sideways(p) ? { x: middle.x, y: p.y } : { x: p.x, y: middle.y });
    return corners([...first!, inward(last), middle, inward(next), ...second]);
  });
}
