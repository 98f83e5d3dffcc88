// What the layout works on. All sizes and positions are multiples of the pitch.

export const pitch = 10;

/** The least room between two boxes, which lets one wire through. */
export const margin = 2 * pitch;

export interface Point {
  x: number;
  y: number;
}

export interface Size {
  width: number;
  height: number;
}

export type Rect = Point & Size;

/** An end of a wire. A port is that far below its box's top, on the right if the wire starts there. With none, any side will do. */
export interface Anchor {
  box: number;
  port?: number;
}

export interface Link {
  from: Anchor;
  to: Anchor;
  label?: Size;
}

export interface Graph {
  boxes: Size[];
  links: Link[];
  /** It flows from the top down, and not from left to right. */
  down: boolean;
}

/** Where the boxes are, and the label of each link that has one. */
export interface Placement {
  boxes: Rect[];
  labels: (Rect | undefined)[];
}

export function snap(value: number): number {
  return Math.round(value / pitch) * pitch;
}

export function overlap(a: Rect, b: Rect, room: number): boolean {
  return a.x < b.x + b.width + room && b.x < a.x + a.width + room && a.y < b.y + b.height + room && b.y < a.y + a.height + room;
}

export function centre({ x, y, width, height }: Rect): Point {
  return { x: x + width / 2, y: y + height / 2 };
}

export function bounds(parts: (Point & Partial<Size>)[]): Rect {
  let [left, top, right, bottom] = parts.length > 0 ? [Infinity, Infinity, -Infinity, -Infinity] : [0, 0, 0, 0];
  for (const { x, y, width = 0, height = 0 } of parts) {
    [left, top, right, bottom] = [Math.min(left, x), Math.min(top, y), Math.max(right, x + width), Math.max(bottom, y + height)];
  }
  return { x: left, y: top, width: right - left, height: bottom - top };
}

/** Returns the place nearest to a wanted one that keeps clear of some others. */
export function nearestFree(wanted: Rect, taken: Rect[], room = margin): Rect {
  const open = [wanted];
  const seen = new Set<string>();
  const distance = (r: Rect): number => Math.hypot(r.x - wanted.x, r.y - wanted.y);
  for (;;) {
    const tried = open.pop()!;
    const other = taken.find((r) => overlap(tried, r, room));
    if (!other) return tried;
    const sides = [{ y: other.y + other.height + room }, { x: other.x + other.width + room }, { y: other.y - tried.height - room }, { x: other.x - tried.width - room }];
    for (const next of sides.map((side) => ({ ...tried, ...side }))) {
      if (seen.size < seen.add(`${next.x} ${next.y}`).size) open.splice(open.findLastIndex((r) => distance(r) > distance(next)) + 1, 0, next);
    }
  }
}
