// Renames a thing together with its uses.
import type { Change, Path, Value, View } from "./api";
import { lowered, rename, set } from "./changes";
import { all, at, ends, findType, rootOf, text, typeName, typesOf, type Type } from "./model";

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
