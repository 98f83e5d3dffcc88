// Puts the boxes and labels of a connected graph in layers from left to right, after Sugiyama.
import { margin, pitch, snap, type Rect, type Size } from "./geometry";

/** A box, a label, or a lane that keeps room for wires which pass a layer. */
export interface Part extends Rect {
  kind: "box" | "label" | "lane";
  layer: number;
  order: number;
  /** The wires to the layer before, and to the next. */
  sides: [Tie[], Tie[]];
}

interface Tie {
  other: Part;
  /** How far below the top of this part it is fixed, and of the other. */
  here: number;
  there: number;
  weight: number;
}

export interface Arc {
  from: Part;
  to: Part;
  out: number;
  into: number;
  /** Arcs of one net run together. */
  net: string;
}

export function part(kind: Part["kind"], size: Size): Part {
  return { ...size, kind, x: 0, y: 0, layer: 0, order: 0, sides: [[], []] };
}

/** Gives each part its layer, and returns the arcs that lead back. A label goes the way of its wire. */
function rank(parts: Part[], arcs: Arc[]): Set<Arc> {
  const [leaving, entering] = [Map.groupBy(arcs, (a) => a.from), Map.groupBy(arcs, (a) => a.to)];
  const back = new Set<Arc>();
  const state = new Map<Part, "open" | "done">();
  for (const root of [...parts.filter((p) => !entering.has(p)), ...parts]) {
    const stack = state.has(root) ? [] : [{ at: root, next: 0 }];
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const arc = leaving.get(top.at)?.[top.next++];
      state.set(top.at, arc ? "open" : "done");
      if (!arc) stack.pop();
      else if (!state.has(arc.to)) stack.push({ at: arc.to, next: 0 });
      else if (state.get(arc.to) === "open") [arc, ...(arc.from.kind === "label" ? entering.get(arc.from)! : [])].forEach((a) => back.add(a));
    }
  }
  const pairs = arcs.map((a): [Part, Part] => (back.has(a) ? [a.to, a.from] : [a.from, a.to]));
  const [after, before] = [Map.groupBy(pairs, ([first]) => first), Map.groupBy(pairs, ([, second]) => second)];
  const waiting = new Map(parts.map((p) => [p, before.get(p)?.length ?? 0]));
  const sorted = parts.filter((p) => !before.has(p));
  const most = Math.max(8, 1.3 * Math.sqrt(parts.length)); // a wide fan would be too tall to see
  const filled: number[] = [];
  const room = (p: Part): boolean => (filled[p.layer] ?? 0) < most;
  const count = (p: Part, by: number): number => (filled[p.layer] = (filled[p.layer] ?? 0) + by);
  for (const p of sorted) {
    while (!room(p)) p.layer++;
    count(p, 1);
    for (const [, next] of after.get(p) ?? []) {
      next.layer = Math.max(next.layer, p.layer + 1);
      if (waiting.set(next, waiting.get(next)! - 1).get(next) === 0) sorted.push(next);
    }
  }
  for (const p of sorted.toReversed()) {
    const following = after.get(p) ?? [];
    // A source stands next to what it feeds, and a label next to where its wire starts.
    if (following.length <= (before.get(p)?.length ?? 0) && !(p.kind === "label" && back.has(entering.get(p)![0]!))) continue;
    const earliest = p.layer;
    count(p, -1);
    for (p.layer = Math.min(...following.map(([, next]) => next.layer)) - 1; p.layer > earliest && !room(p); ) p.layer--;
    count(p, 1);
  }
  return back;
}

/** Returns the layers, with lanes where arcs pass them. A wire back to a port has to go round both of its boxes. */
function weave(parts: Part[], arcs: Arc[], back: Set<Arc>, ported: boolean): Part[][] {
  const lanes = new Map<string, Part>();
  const lane = (net: string, layer: number): Part => {
    const key = `${layer} ${net}`;
    return lanes.get(key) ?? lanes.set(key, { ...part("lane", { width: 0, height: 0 }), layer }).get(key)!;
  };
  for (const arc of arcs) {
    const reversed = back.has(arc);
    const ends = [{ at: arc.from, port: arc.out }, { at: arc.to, port: arc.into }].map((end) =>
      reversed && ported && end.at.kind === "box" ? { at: lane(arc.net, end.at.layer), port: 0, beside: end } : { ...end, beside: undefined },
    );
    const [first, last] = reversed ? [ends[1]!, ends[0]!] : [ends[0]!, ends[1]!];
    const between = Array.from({ length: last.at.layer - first.at.layer - 1 }, (_, i) => ({ at: lane(arc.net, first.at.layer + 1 + i), port: 0 }));
    const chain = [first, ...between, last];
    for (const [i, b] of chain.slice(1).entries()) {
      const a = chain[i]!;
      if (a.at.kind === "lane" && a.at.sides[1].some((t) => t.other === b.at)) continue;
      const weight = reversed ? 0.3 : 1;
      a.at.sides[1].push({ other: b.at, here: a.port, there: b.port, weight });
      b.at.sides[0].push({ other: a.at, here: b.port, there: a.port, weight });
    }
    for (const [side, end] of [first, last].entries()) {
      // The lane follows its box, and lies below it.
      if (end.beside) end.at.sides[side]!.push({ other: end.beside.at, here: 0, there: end.beside.at.height + margin, weight: 1 });
    }
  }
  const layers = Map.groupBy([...parts, ...lanes.values()], (p) => p.layer);
  return [...layers.keys()].sort((a, b) => a - b).map((layer) => layers.get(layer)!);
}

function position(t: Tie): number {
  return t.other.order + t.there / (t.other.height + 2 * margin);
}

function crossings(layers: Part[][]): number {
  let count = 0;
  for (const layer of layers) {
    const ends = layer.flatMap((p) => p.sides[1].filter((t) => t.other.layer > p.layer).map((t) => [p.order + t.here / (p.height + 2 * margin), position(t)] as const));
    for (const a of ends) for (const b of ends) if (a[0] < b[0] && a[1] > b[1]) count++;
  }
  return count;
}

/** Sorts each layer by the mean place of its neighbours, to and fro, and keeps the best. */
function untangle(layers: Part[][]): Part[][] {
  const number = (layer: Part[]): void => layer.forEach((p, i) => (p.order = i));
  layers.forEach(number);
  let best = { count: Infinity, layers };
  for (let sweep = 0; sweep < 7 && best.count > 0; sweep++) {
    const side = sweep % 2;
    for (const layer of side ? layers.toReversed() : layers) {
      const keys = new Map<Part, number>();
      for (const p of layer) {
        const ties = p.sides[side]!;
        const key = (t: Tie): number => (keys.has(t.other) ? keys.get(t.other)! + 1e-6 : position(t));
        if (ties.length > 0) keys.set(p, ties.reduce((sum, t) => sum + key(t) * t.weight, 0) / ties.reduce((sum, t) => sum + t.weight, 0));
      }
      const sorted = layer.filter((p) => keys.has(p)).sort((a, b) => keys.get(b)! - keys.get(a)! || b.order - a.order);
      layer.forEach((p, i) => keys.has(p) && (layer[i] = sorted.pop()!));
      number(layer);
    }
    const count = crossings(layers);
    if (count < best.count) best = { count, layers: layers.map((layer) => [...layer]) };
  }
  best.layers.forEach(number);
  return best.layers;
}

function roomFor(p: Part, next?: Part): number {
  return p.height + margin + pitch * (1 - Number(p.kind === "lane") - Number(next?.kind === "lane"));
}

/** Moves a layer's parts as near to where their wires would be straight as their order and a height allow. */
function align(layer: Part[], side: number, height: number): void {
  // Neighbours that would overlap are pooled, and a pool stands where the median of its wishes is.
  const pools: { wishes: { y: number; weight: number }[]; y: number; parts: [Part, number][] }[] = [];
  const median = (wishes: { y: number; weight: number }[]): number => {
    let half = wishes.reduce((sum, w) => sum + w.weight, 0) / 2;
    return wishes.sort((a, b) => a.y - b.y).find((w) => (half -= w.weight) <= 1e-9)!.y;
  };
  let above = 0;
  for (const [i, p] of layer.entries()) {
    const wishes = p.sides[side]!.map((t) => ({ y: t.other.y + t.there - t.here - above, weight: t.other.layer === p.layer ? 0.01 : t.weight }));
    wishes.push({ y: p.y - above, weight: 0.001 });
    let pool = { wishes, y: median(wishes), parts: [[p, above]] as [Part, number][] };
    while (pools.length > 0 && pools.at(-1)!.y > pool.y) {
      const last = pools.pop()!;
      const joined = [...last.wishes, ...pool.wishes];
      pool = { wishes: joined, y: median(joined), parts: [...last.parts, ...pool.parts] };
    }
    pools.push(pool);
    above += roomFor(p, layer[i + 1]);
  }
  for (const { y, parts } of pools) for (const [p, offset] of parts) p.y = snap(Math.min(Math.max(y, -height / 2), height / 2 - above) + offset);
}

/** A layer as it is placed: its parts, and the room that it needs with the wires that follow it. */
export interface Column {
  parts: Part[];
  width: number;
  gap: number;
  wires: number;
}

/** Sets each part's y. Their x is left to whoever lines the columns up. */
export function columns(parts: Part[], arcs: Arc[], ported: boolean): Column[] {
  const layers = untangle(weave(parts, arcs, rank(parts, arcs), ported));
  const heights = layers.map((layer) => layer.reduce((sum, p, i) => sum + roomFor(p, layer[i + 1]), 0));
  const height = 2 * snap(0.55 * Math.max(...heights) + 150); // straight wires are not worth a staircase
  for (const [i, layer] of layers.entries()) layer.reduce((y, p, j) => (p.y = y) + roomFor(p, layer[j + 1]), snap(-heights[i]! / 2));
  for (const side of [0, 1, 0, 1, 0]) for (const layer of side ? layers.toReversed() : layers) align(layer, side, height);
  return layers.map((layer, i) => {
    const bent = (p: Part, side: number): Tie[] => p.sides[side]!.filter((t) => t.other.y + t.there !== p.y + t.here);
    const starts = new Set(layer.flatMap((p) => bent(p, 1).map((t) => p.y + t.here)));
    const stops = new Set(layers[i + 1]?.flatMap((p) => bent(p, 0).map((t) => p.y + t.here)));
    const turning = Math.max(Math.min(starts.size, stops.size), layers[i + 1]?.filter((p) => p.sides[0].some((t) => t.other.layer === p.layer)).length ?? 0);
    const labelled = [layer, layers[i + 1] ?? []].some((l) => l.every((p) => p.kind !== "box"));
    const gap = Math.max(ported && !labelled ? 5 * pitch : 3 * pitch, (Math.min(turning, 16) + (ported ? 3 : 1)) * pitch);
    return { parts: layer, width: Math.max(...layer.map((p) => p.width)), gap, wires: new Set(layer.flatMap((p) => p.sides[1].map((t) => p.y + t.here))).size };
  });
}
