// What a run shows on a diagram.
import type { Value, View } from "../api";
import { at, couplingsOf, ends, findType, typeName, type End, type Type } from "../model";
import { join, pathOf, type Level } from "../place";
import type { Snapshot, Transition } from "../run/shot";
import type { Run } from "../run/useRun";
import { brief } from "../run/values";
import type { Activity, Box, Wire } from "./drawing";

/** The transitions of a snapshot, by the path of each component that they are in. A counted one is there with and without its index. */
type Events = Map<string, Transition[]>;

function byComponent(shot?: Snapshot): Events {
  const events: Events = new Map();
  for (const event of shot?.events ?? []) {
    for (const { index } of `${event.model}.`.matchAll(/[.[]/g)) {
      const path = event.model.slice(0, index);
      (events.get(path) ?? events.set(path, []).get(path)!).push(event);
    }
  }
  return events;
}

function first(component: Value): string {
  return at(component, "grid") ? "[0][0]" : at(component, "count") ? "[0]" : "";
}

const constant = /^(\[\d+\])+$/;

/** Returns what has passed an end. At a coupled component, that is what has passed the atomics behind it. */
function messages(view: View, events: Events, type: Type, path: string, end: End, side: "out" | "in", depth = 0): unknown[] {
  const component = at(type.body, "components", end.component ?? "");
  const here = component && join(path, component.key + (constant.test(end.index) ? end.index : ""));
  if (!here || !events.has(here) || depth > 100) return [];
  const inner = findType(view, typeName(component));
  if (inner && !inner.machine && !inner.equations) {
    const [near, far] = side === "out" ? ([1, 0] as const) : ([0, 1] as const);
    const behind = couplingsOf(inner).map((c) => ends(c.value)).filter((e) => !e[near].component && e[near].port === end.port);
    const instances = new Set(events.get(here)!.map((e) => here + /^[^.]*/.exec(e.model.slice(here.length))![0]));
    return [...instances].slice(0, 8).flatMap((instance) => behind.flatMap((e) => messages(view, events, inner, instance, e[far], side, depth + 1)));
  }
  const matches = (port: string): boolean => (constant.test(end.slot) ? port === end.port + end.slot : port.split("[")[0] === end.port);
  return events.get(here)!.flatMap((e) => Object.entries(e[side] ?? {}).flatMap(([port, bag]) => (matches(port) ? bag : [])));
}

export interface Scene {
  box(box: Box): Activity;
  /** Returns what has passed on a wire, as text. */
  wire(wire: Wire): string;
}

export function sceneOf(view: View, { type, path }: Level, { shot, breaks }: Run): Scene {
  if (path === undefined) return { box: () => ({}), wire: () => "" };
  if (type.machine) {
    const box = ({ name, selection }: Box): Activity => (selection ? { active: shot?.states[path]?.phase === name, breakpoint: breaks.includes(inPhase(path, name)) } : {});
    return { box, wire: () => "" };
  }
  const events = byComponent(shot);
  return {
    box({ selection }) {
      const component = selection && at(type.body, ...pathOf(selection));
      if (!component) return {};
      const here = join(path, component.key);
      const gauges = shot && (shot.gauges[here] ?? shot.gauges[here + first(component)]);
      return { active: events.has(here), gauges: gauges?.slice(0, 2), picture: shot?.pictures[here], breakpoint: breaks.includes(here) };
    },
    wire({ selection }) {
      if (events.size === 0) return "";
      const [from, to] = ends(at(type.body, ...pathOf(selection))!);
      return messages(view, events, type, path, from.component ? from : to, from.component ? "out" : "in").slice(0, 8).map(brief).join(", ");
    },
  };
}

/** The breakpoint at which a machine comes to be in a phase. */
export function inPhase(path: string, phase: string): string {
  return `${path}.phase == ${JSON.stringify(phase)}`;
}
