// Where in the model the page is.
import type { Path, Snapshot, View } from "./api";
import { all, at, findType, rootOf, text, typeName, typesOf, type Type } from "./model";

export interface Hop {
  component: string;
  /** Which of a counted component's atomics shows in a run. A grid's has its row and its column. */
  index?: number[];
}

export interface Selection {
  section: "components" | "couplings" | "phases" | "transitions";
  key: string;
}

/** Returns where a selection is below its type. A coupling within a group has a key such as 2/couplings/1. */
export function pathOf({ section, key }: Selection): Path {
  return [section, ...(section === "couplings" ? key.split("/") : [key])];
}

/** A way from a type, which is the top one if none is named, down through components. */
export interface Trail {
  root?: string;
  hops: Hop[];
}

export interface Level {
  type: Type;
  label: string;
  index: number[];
  /** Its path in a run, if it has one. */
  path?: string;
}

export function join(path: string, name: string): string {
  return path ? `${path}.${name}` : name;
}

/** Follows a trail as far as it still leads. */
export function levels(view: View, trail: Trail, shot?: Snapshot): Level[] {
  const top = text(rootOf(view), "top");
  const type = findType(view, trail.root ?? top) ?? findType(view, top) ?? typesOf(view)[0];
  if (!type) return [];
  const path = type.name !== top ? undefined : type.machine || type.equations ? Object.keys(shot?.states ?? {})[0] : "";
  let level: Level = { type, label: type.name, index: [], path };
  const found = [level];
  for (const hop of trail.hops) {
    const component = at(level.type.body, "components", hop.component);
    const inner = component && findType(view, typeName(component));
    if (!inner) break;
    const index = Array.from({ length: at(component, "grid") ? 2 : Number(Boolean(at(component, "count"))) }, (_, i) => hop.index?.[i] ?? 0);
    const name = hop.component + index.map((i) => `[${i}]`).join("");
    level = { type: inner, label: `${name}: ${inner.name}`, index, path: level.path === undefined ? undefined : join(level.path, name) };
    found.push(level);
  }
  return found;
}

/** Returns a shortest trail from the top to a component of a type, or else one that starts at the type. */
export function trailTo(view: View, name: string): Trail {
  const ways = new Map<string, Hop[]>([[text(rootOf(view), "top"), []]]);
  for (const [type, hops] of ways) {
    if (type === name) return { hops };
    for (const component of all(findType(view, type)?.body, "components")) {
      if (!ways.has(typeName(component))) ways.set(typeName(component), [...hops, { component: component.key }]);
    }
  }
  return { root: name, hops: [] };
}
