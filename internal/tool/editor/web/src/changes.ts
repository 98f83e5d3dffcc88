// Turns what a person does into changes of the file.
import type { Change, Path, Value, View } from "./api";
import { all, at, ends, findType, rootOf, signatureOf, text, typeName, typesOf, type Type } from "./model";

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
function lowered(type: string): string {
  return type.replace(/(?<=[^\p{Lu}])\p{Lu}|(?<=.)\p{Lu}(?=\p{Ll})/gu, "_$&").toLowerCase();
}

export function componentName(owner: Type, type: string): string {
  const plain = lowered(type).replace(/[^\p{L}\p{N}]/gu, "_");
  return fresh(/^\p{L}/u.test(plain) ? plain : "part", keys(all(owner.body, "components")));
}

/** Deletes a component or a phase, with what leads to or from it. */
export function removeWithLinks(type: Type, section: "components" | "phases", name: string): Change[] {
  const linked = (list: string, touches: (item: Value) => boolean): Change[] => {
    const gone = all(type.body, list).filter(touches).reverse();
    const paths = gone.length > 0 && gone.length === all(type.body, list).length ? [[list]] : gone.map((item) => [list, item.key]);
    return paths.map((path) => ({ do: "delete", path: [...type.path, ...path] }));
  };
  const links = section === "phases"
    ? linked("transitions", (t) => text(t, "from") === name || text(t, "to") === name)
    : [...linked("couplings", (c) => ends(c).some((e) => e.component === name)), ...linked("select", (s) => s.text.split("[")[0] === name)];
  return [...links, { do: "delete", path: [...type.path, section, name] }];
}

/** Couples two ports. It repeats that over a counted component, and takes a free one of a row of ports. */
export function couple(view: View, type: Type, from: [string | undefined, string], to: [string | undefined, string]): Change {
  const count = [from, to].map(([name]) => text(type.body, "components", name ?? "", "count")).find(Boolean);
  const write = ([name, port]: typeof from): string => {
    const component = at(type.body, "components", name ?? "");
    if (!component) return port;
    const written = `${name}${at(component, "count") ? "[i]" : ""}.${port}`;
    if (!signatureOf(view, type, component)?.ports.some((p) => p.name === port && p.array)) return written;
    const used = all(type.body, "couplings").flatMap(ends).map((e) => e.text);
    let free = 0;
    while (used.includes(`${written}[${free}]`)) free++;
    return `${written}[${count ? "i" : free}]`;
  };
  const last = /^\d+$/.test(count ?? "") ? Number(count) - 1 : `${count}-1`;
  const value = count ? { for: `i in 0..${last}`, from: write(from), to: write(to) } : `${write(from)} -> ${write(to)}`;
  return { do: "append", path: [...type.path, "couplings"], value };
}

/** Changes the texts at or below a value. */
function rewrite(value: Value | undefined, path: Path, change: (text: string) => string): Change[] {
  if (value?.children) return value.children.flatMap((child) => rewrite(child, [...path, child.key], change));
  return value && change(value.text) !== value.text ? [set(path, change(value.text))] : [];
}

/** Replaces a name where it stands outside quotes, and a pattern comes before it and after it. */
function word(from: string, to: string, before = "(?<![\\p{L}\\p{N}_.])", after = "(?![\\p{L}\\p{N}_])"): (text: string) => string {
  const pattern = new RegExp(`"[^"]*"|${before}${from.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&")}${after}`, "gu");
  return (text) => text.replace(pattern, (found) => (found[0] === '"' ? found : to));
}

function inEach(type: Type, list: string, fields: string[], change: (text: string) => string, only = (_: Value): boolean => true): Change[] {
  return all(type.body, list).filter(only).flatMap((item) =>
    item.children
      ? fields.flatMap((field) => rewrite(at(item, field), [...type.path, list, item.key, field], change))
      : rewrite(item, [...type.path, list, item.key], change),
  );
}

export function renamePhase(type: Type, from: string, to: string): Change[] {
  return [rename([...type.path, "phases", from], to), ...inEach(type, "transitions", ["from", "to"], (name) => (name === from ? to : name))];
}

export function renameComponent(view: View, type: Type, from: string, to: string): Change[] {
  const owner = word(from, to, undefined, "(?=(\\[[^\\]]*\\])?\\.[\\p{L}_])");
  const inPath = (path: string): string => {
    let within = text(rootOf(view), "top");
    return path[0] === '"' ? path : path.replace(/([^.[\]]+)((?:\[[^\]]*\])?\.)/g, (_, name: string, rest: string) => {
      const renamed = within === type.name && name === from ? to : name;
      const component = at(findType(view, within)?.body, "components", name);
      within = component ? typeName(component) : "";
      return renamed + rest;
    });
  };
  return [
    rename([...type.path, "components", from], to),
    ...inEach(type, "couplings", ["from", "to"], owner),
    ...rewrite(at(type.body, "select"), [...type.path, "select"], word(from, to)),
    ...rewrite(at(rootOf(view), "results"), ["results"], (result) => result.replace(/"[^"]*"|[\p{L}_][\p{L}\p{N}_]*((\[[^\]]*\])?\.[\p{L}_][\p{L}\p{N}_]*)+/gu, inPath)),
  ];
}

export function renameType(view: View, { name: from, machine }: Type, to: string): Change[] {
  const components = typesOf(view).flatMap((t) => all(t.body, "components"));
  if (findType(view, to) || components.some((c) => typeName(c) === to)) throw new Error(`the name ${to} is taken`);
  const results = machine && text(rootOf(view), "top") === from ? rewrite(at(rootOf(view), "results"), ["results"], word(lowered(from), lowered(to), undefined, "(?=\\.)")) : [];
  const change = (name: string): string => (name === from ? to : name);
  const uses = typesOf(view).filter((t) => t.own).flatMap((t) => inEach(t, "components", ["type"], change));
  return [...uses, ...results, ...rewrite(at(rootOf(view), "top"), ["top"], change), rename(["types", from], to)];
}

export function renamePort(view: View, type: Type, side: string, from: string, to: string): Change[] {
  if (side === "in" && type.machine && (at(type.body, "vars", to) || at(type.body, "params", to))) throw new Error(`the name ${to} is taken`);
  const inside = side === "in"
    ? inEach(type, "transitions", ["receive", "when", "do"], word(from, to), (t) => text(t, "receive") === from)
    : all(type.body, "transitions").filter((t) => at(t, "send", from)).map((t) => rename([...type.path, "transitions", t.key, "send", from], to));
  const couplings = typesOf(view).filter((t) => t.own).flatMap((owner) =>
    all(owner.body, "couplings").flatMap((coupling): Change[] => {
      const written = ends(coupling).map((end, i) => {
        const component = at(owner.body, "components", end.component ?? "");
        const isInput = (i === 1) === Boolean(component);
        const isIt = end.port === from && isInput === (side === "in") && (component ? typeName(component) : owner.name) === type.name;
        return isIt ? end.text.slice(0, -from.length) + to : end.text;
      });
      const path = [...owner.path, "couplings", coupling.key];
      if (ends(coupling).every((end, i) => end.text === written[i])) return [];
      return coupling.children ? [set([...path, "from"], written[0]), set([...path, "to"], written[1])] : [set(path, written.join(" -> "))];
    }),
  );
  return [rename([...type.path, side, from], to), ...inside, ...couplings];
}
