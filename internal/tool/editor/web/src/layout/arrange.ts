// Lays a graph out round the boxes that a person has placed.
import { automatic } from "./automatic";
import { bounds, centre, margin, nearestFree, snap, type Graph, type Placement, type Point, type Rect } from "./geometry";
import { route } from "./wires";

export interface Arrangement extends Placement {
  /** The corners of each link's wire. */
  wires: Point[][];
  /** All of it, wires included. */
  extent: Rect;
}

/** A box with no position keeps the place that it would have beside a neighbour which has one, or else goes below the rest. */
function around({ links }: Graph, auto: Placement, pins: (Point | undefined)[]): Placement {
  const taken: Rect[] = [];
  const put = (wanted: Rect): Rect => taken[taken.push(nearestFree({ ...wanted, x: snap(wanted.x), y: snap(wanted.y) }, taken)) - 1]!;
  const boxes = auto.boxes.map((box, i) => pins[i] && put({ ...box, ...pins[i] }));
  const shift = (i: number): Point => ({ x: boxes[i]!.x - auto.boxes[i]!.x, y: boxes[i]!.y - auto.boxes[i]!.y });
  const moved = (r: Rect, by: Point): Rect => ({ ...r, x: r.x + by.x, y: r.y + by.y });
  const neighbours = Map.groupBy(links.flatMap(({ from, to }) => [[from.box, to.box], [to.box, from.box]] as const), ([box]) => box);
  const spread = (placed: number[]): void => {
    for (const i of placed) {
      for (const [, next] of neighbours.get(i) ?? []) if (!boxes[next]) [boxes[next]] = [put(moved(auto.boxes[next]!, shift(i))), placed.push(next)];
    }
  };
  spread([...boxes.keys()].filter((i) => boxes[i]));
  const [rest, extent] = [bounds(auto.boxes.filter((_, i) => !boxes[i])), bounds(taken)];
  for (const [i, box] of auto.boxes.entries()) boxes[i] ??= put(moved(box, { x: extent.x - rest.x, y: extent.y + extent.height + 2 * margin - rest.y }));

  const labels = links.map(({ from, to }, i) => {
    const [label, a, b] = [auto.labels[i], shift(from.box), shift(to.box)];
    if (!label) return undefined;
    if (Math.hypot(a.x - b.x, a.y - b.y) <= 2 * margin) return put(moved(label, a));
    const [p, q] = [centre(boxes[from.box]!), centre(boxes[to.box]!)];
    return put({ ...label, x: (p.x + q.x - label.width) / 2, y: (p.y + q.y - label.height) / 2 });
  });
  return { boxes: boxes as Rect[], labels };
}

export function arrange(graph: Graph, pins: (Point | undefined)[]): Arrangement {
  const auto = automatic(graph);
  const placement = pins.some(Boolean) ? around(graph, auto, pins) : auto;
  const wires = route(graph, placement);
  return { ...placement, wires, extent: bounds([...placement.boxes, ...placement.labels.filter((label) => label !== undefined), ...wires.flat()]) };
}
