// The lines along which wires can run, and the search for a cheap way along them.
import { pitch, type Point, type Rect } from "./geometry";

/** How far from a box there are lines. Beyond that, one step spans the gap. */
const reach = 12 * pitch;
/** Costs, in pixels of wire. To run on top of another wire is the last resort. */
const cost = { bend: 30, crossing: 40, grazing: 6, overlap: 600 };
const [grazed, blocked] = [1, 2];
const several = -1;

/** Where a wire can start or end: a point on the rim of a box, and the next one out. */
export interface Gate {
  rim: Point;
  outside: Point;
  cost: number;
}

/** A wire may share its way with those that leave the same port, or else with those that reach the same. Neither is 0. */
export interface Net {
  source: number;
  target: number;
}

function lines(spans: [number, number][]): number[] {
  const all: number[] = [];
  for (const [from, to] of spans.sort((a, b) => a[0] - b[0])) {
    for (let at = Math.max(from - reach, (all.at(-1) ?? -Infinity) + pitch); at <= to + reach; at += pitch) all.push(at);
  }
  return all;
}

/** A binary heap of states, the cheapest first. */
class Queue {
  private states: number[] = [];
  private keys: number[] = [];

  push(state: number, key: number): void {
    const { states, keys } = this;
    let i = states.length;
    for (let up = (i - 1) >> 1; i > 0 && keys[up]! > key; i = up, up = (i - 1) >> 1) (states[i] = states[up]!), (keys[i] = keys[up]!);
    (states[i] = state), (keys[i] = key);
  }

  get least(): number {
    return this.keys[0] ?? Infinity;
  }

  pop(): number {
    const { states, keys } = this;
    const [first, state, key] = [states[0]!, states.pop()!, keys.pop()!];
    let i = 0;
    for (let down = 1; down < keys.length; i = down, down = 2 * i + 1) {
      if (down + 1 < keys.length && keys[down + 1]! < keys[down]!) down++;
      if (keys[down]! >= key) break;
      (states[i] = states[down]!), (keys[i] = keys[down]!);
    }
    if (keys.length > 0) (states[i] = state), (keys[i] = key);
    return first;
  }
}

let memory = new ArrayBuffer(0);

/** Returns zeroed arrays, which hold until the next call. Fresh memory for each mesh would cost more than its searches. */
function scratch(count: number, length: number): Int32Array[] {
  if (memory.byteLength < 4 * count * length) memory = new ArrayBuffer(6 * count * length);
  return Array.from({ length: count }, (_, i) => new Int32Array(memory, 4 * i * length, length).fill(0));
}

/** A state is a point of the mesh with an axis: even states are on a wire that runs across, and odd ones on one that runs down. */
export class Mesh {
  private readonly columns: Map<number, number>;
  private readonly rows: Map<number, number>;
  private readonly ground: Int32Array;
  private readonly sources: Int32Array;
  private readonly targets: Int32Array;
  private readonly spent: Int32Array;
  private readonly previous: Int32Array;
  /** Twice the number of the search that has last reached a state, plus one once it has gone on from there. */
  private readonly visits: Int32Array;
  private searches = 0;

  /** Returns nothing if the boxes are so many and so scattered that it would take too much memory. */
  static around(obstacles: Rect[]): Mesh | undefined {
    const [xs, ys] = [lines(obstacles.map((r) => [r.x, r.x + r.width])), lines(obstacles.map((r) => [r.y, r.y + r.height]))];
    return xs.length * ys.length <= 4e6 ? new Mesh(xs, ys, obstacles) : undefined;
  }

  private constructor(private readonly xs: number[], private readonly ys: number[], obstacles: Rect[]) {
    const states = 2 * xs.length * ys.length;
    [this.columns, this.rows] = [new Map(xs.map((x, i) => [x, i])), new Map(ys.map((y, i) => [y, i]))];
    type Six = [Int32Array, Int32Array, Int32Array, Int32Array, Int32Array, Int32Array];
    [this.ground, this.spent, this.sources, this.targets, this.previous, this.visits] = scratch(6, states) as Six;
    for (const [kind, room] of [[grazed, pitch], [blocked, 0]] as const) {
      for (const { x, y, width, height } of obstacles) {
        for (let row = y - room; row <= y + height + room; row += pitch) this.ground.fill(kind, this.cell({ x: x - room, y: row }), this.cell({ x: x + width + room, y: row }) + 1);
      }
    }
    // A fence spares the search any check of bounds.
    this.ground.fill(blocked, 0, xs.length).fill(blocked, states / 2 - xs.length);
    for (let row = 1; row < ys.length; row++) this.ground.fill(blocked, row * xs.length - 1, row * xs.length + 1);
  }

  private cell({ x, y }: Point): number {
    return this.rows.get(y)! * this.xs.length + this.columns.get(x)!;
  }

  private state({ rim, outside }: Gate): number {
    return 2 * this.cell(outside) + Number(rim.x === outside.x);
  }

  private foreign(state: number, net: Net): boolean {
    return this.sources[state] !== 0 && this.sources[state] !== net.source && this.targets[state] !== net.target;
  }

  private take(state: number, { source, target }: Net): void {
    const unused = this.sources[state] === 0;
    this.sources[state] = unused || this.sources[state] === source ? source : several;
    this.targets[state] = unused || this.targets[state] === target ? target : several;
  }

  /** Keeps other wires from running along the front of a port. */
  reserve(gate: Gate, net: Net): void {
    for (const state of [this.state(gate), this.state(gate) ^ 1]) this.take(state, net);
  }

  /** Finds a way by A*, takes it, and returns its points from rim to rim. Haste above 1 gives a worse way sooner. */
  connect(starts: Gate[], ends: Gate[], net: Net, haste: number): Point[] {
    const { xs, ys, ground, spent, previous, visits } = this;
    const [width, open, stamp] = [xs.length, new Queue(), 2 * ++this.searches];
    const goals = new Map(ends.map((gate) => [this.state(gate), gate]));
    const [goalXs, goalYs] = [ends.map((g) => g.outside.x), ends.map((g) => g.outside.y)];
    const [left, right, top, bottom] = [Math.min(...goalXs), Math.max(...goalXs), Math.min(...goalYs), Math.max(...goalYs)];
    const enter = (state: number, from: number, price: number): void => {
      const cell = state >> 1;
      if (ground[cell] === blocked || visits[state] === stamp + 1) return;
      if (this.foreign(state, net)) price += cost.overlap;
      else if (this.foreign(state ^ 1, net)) price += cost.crossing;
      if (ground[cell] === grazed) price += cost.grazing;
      if (visits[state] === stamp && spent[state]! <= price) return;
      (visits[state] = stamp), (spent[state] = price), (previous[state] = from);
      const x = xs[cell % width]!;
      const y = ys[(cell / width) | 0]!;
      const across = Math.max(left - x, x - right, 0);
      const down = Math.max(top - y, y - bottom, 0);
      open.push(state, price + haste * (across + down + ((state & 1 ? across : down) > 0 ? cost.bend : 0)));
    };
    for (const [i, gate] of starts.entries()) enter(this.state(gate), -1 - i, gate.cost);
    let found = { state: -1, price: Infinity };
    while (open.least < found.price) {
      const state = open.pop();
      if (visits[state] !== stamp) continue;
      visits[state] = stamp + 1;
      const price = spent[state]!;
      const goal = goals.get(state);
      if (goal && price + goal.cost < found.price) found = { state, price: price + goal.cost };
      const along = state & 1 ? ys : xs;
      const at = state & 1 ? ((state >> 1) / width) | 0 : (state >> 1) % width;
      const stride = state & 1 ? 2 * width : 2;
      // A wire keeps to the way of its own net, so that the two part late or join early.
      const bonus = this.sources[state] === net.source || this.targets[state] === net.target ? 1 : 0;
      enter(state + stride, state, price + along[at + 1]! - along[at]! - bonus);
      enter(state - stride, state, price + along[at]! - along[at - 1]! - bonus);
      enter(state ^ 1, state, price + (goals.has(state ^ 1) ? 3 : 1) * cost.bend); // an arrow needs room
    }
    const points = [goals.get(found.state)!.rim]; // boxes keep a margin, so there is always a way
    let state = found.state;
    for (; state >= 0; state = previous[state]!) {
      this.take(state, net);
      points.push({ x: xs[(state >> 1) % width]!, y: ys[((state >> 1) / width) | 0]! });
    }
    return [...points, starts[-1 - state]!.rim].reverse();
  }
}
