// Turns what a person does into changes of the file.
import type { Change, Path, Value, View } from "./api";
import type { Point } from "./layout/geometry";
import { all, at, couplingsOf, ends, items, rootOf, signature, signatureOf, text, type Type } from "./model";
import { pathOf, type Selection } from "./place";

export function set(path: Path, value: unknown): Change {
  return { do: "set", path, value };
}

export function rename(path: Path, value: string): Change {
  return { do: "rename", path, value };
}

/** Deletes a value, or the list or mapping that it would leave empty. */
export function remove(view: View, path: Path): Change {
  const parent = path.slice(0, -1);
  const dispensable = ["params", "vars", "in", "out", "send", "couplings", "transitions", "results", "import"].includes(parent.at(-1) ?? "");
  return { do: "delete", path: dispensable && all(rootOf(view), ...parent).length <= 1 ? parent : path };
}

export function fresh(wanted: string, taken: string[]): string {
  let name = wanted;
  for (let n = 2; taken.includes(name); n++) name = wanted + n;
  return name;
}

export function keys(values: Value[]): string[] {
  return values.map((v) => v.key);
}

/** Turns MeanWait into mean_wait, as the loader does to name a state machine that is the top. */
export function lowered(type: string): string {
  return type.replace(/(?<=[^\p{Lu}])\p{Lu}|(?<=.)\p{Lu}(?=\p{Ll})/gu, "_$&").toLowerCase();
}

export function componentName(owner: Type, type: string): string {
  const plain = lowered(type).replace(/[^\p{L}\p{N}]/gu, "_");
  return fresh(/^\p{L}/u.test(plain) ? plain : "part", keys(all(owner.body, "components")));
}

/** Gives boxes their positions, or with null takes those away. */
export function place(type: Type, positions: [string, Point | null][]): Change {
  return { do: "place", path: [type.name], value: Object.fromEntries(positions.map(([name, at]) => [name, at && [at.x, at.y]])) };
}

/** Deletes some entries of a list or a mapping, the last first, or the whole of it if none would be left. */
function thin(owner: Value, path: Path, list: string, goes: (item: Value, path: Path) => boolean): Change[] {
  const here = [...path, list];
  const changes = all(owner, list).toReversed().flatMap((item): Change[] => {
    const inner = list === "couplings" && at(item, list) ? thin(item, [...here, item.key], list, goes) : [];
    const emptied = inner[0]?.path.length === here.length + 2;
    return emptied || goes(item, [...here, item.key]) ? [{ do: "delete", path: [...here, item.key] }] : inner;
  });
  const whole = changes.length > 0 && changes.filter((c) => c.path.length === here.length + 1).length === all(owner, list).length;
  return !whole ? changes : list === "components" || list === "phases" ? [{ do: "delete", path: here }, set(here, {})] : [{ do: "delete", path: here }];
}

/** Deletes what is selected, with what leads to or from it. */
export function removeAll(view: View, type: Type, selections: Selection[]): Change[] {
  const paths = new Set(selections.map((s) => JSON.stringify([...type.path, ...pathOf(s)])));
  const boxes = type.machine ? "phases" : "components";
  const names = new Set(selections.filter((s) => s.section === boxes).map((s) => s.key));
  const from = (list: string, touches: (item: Value) => boolean): Change[] => thin(type.body, type.path, list, (item, path) => paths.has(JSON.stringify(path)) || touches(item));
  const starts = all(type.body, "transitions").filter((t) => at(t, "from")?.list && all(t, "from").some((p) => !names.has(p.text)));
  const placed = keys(all(rootOf(view), "layout", type.name)).filter((name) => names.has(name));
  return [
    ...starts.flatMap((t) => thin(t, [...type.path, "transitions", t.key], "from", (p) => names.has(p.text))),
    ...from("transitions", (t) => names.has(text(t, "to")) || (at(t, "from") !== undefined && items(at(t, "from")).every((p) => names.has(p.text)))),
    ...from("couplings", (c) => ends(c).some((e) => names.has(e.component ?? ""))),
    ...from("select", (s) => names.has(s.text.split("[")[0]!)),
    ...from(boxes, () => false),
    ...(placed.length > 0 ? [place(type, placed.map((name) => [name, null]))] : []),
  ];
}

export function addTransition(type: Type, from: string, to?: string): { change: Change; made: Selection } {
  // A phase whose time is never up can only be left on an input.
  const receive = /^\.?inf$/i.test(text(type.body, "phases", from)) ? all(type.body, "in")[0]?.key : undefined;
  return {
    change: { do: "append", path: [...type.path, "transitions"], value: { from, receive, to } },
    made: { section: "transitions", key: String(all(type.body, "transitions").length) },
  };
}

/** Couples two ports. It repeats that over a counted component, couples a grid to its neighbours, and takes a free one of a row of ports. */
export function couple(view: View, type: Type, from: [string | undefined, string], to: [string | undefined, string]): Change {
  const count = [from, to].map(([name]) => text(type.body, "components", name ?? "", "count")).find(Boolean);
  const write = ([name, port]: typeof from): string => {
    const component = at(type.body, "components", name ?? "");
    const written = component ? `${name}${at(component, "count") ? "[i]" : at(component, "grid") ? "[0][0]" : ""}.${port}` : port;
    if (!(component ? signatureOf(view, type, component) : signature(view, type.name))?.ports.some((p) => p.name === port && p.array)) return written;
    const used = couplingsOf(type).flatMap((c) => ends(c.value)).map((e) => e.text);
    let free = 0;
    while (used.includes(`${written}[${free}]`)) free++;
    return `${written}[${count ? "i" : free}]`;
  };
  if (from[0] === to[0] && at(type.body, "components", from[0] ?? "", "grid")) {
    return { do: "append", path: [...type.path, "couplings"], value: { from: from.join("."), to: to.join("."), neighbours: "moore" } };
  }
  const last = /^\d+$/.test(count ?? "") ? Number(count) - 1 : `${count}-1`;
  const value = count ? { for: `i in 0..${last}`, from: write(from), to: write(to) } : `${write(from)} -> ${write(to)}`;
  return { do: "append", path: [...type.path, "couplings"], value };
}
