// Renames a thing together with its uses. Each function throws if the name will not do.
import type { Change, Path, Value, View } from "../api";
import { keys, lowered, place, rename, set } from "../changes";
import { all, at, findType, items, rootOf, text, typeName, typesOf, type Type } from "../model";
import { isName, replaceNames, type Use } from "./expressions";
import { declare } from "./notation";
import { carriedBy, declared, findRecord, heldBy, isAtomic, ownNames, paramsOf, plainTypes, recordsOf, topOf, unprimed } from "./scope";
import { resultSites, sitesOf, type Site } from "./sites";

function refuse(name: string, taken: string[]): void {
  if (!isName(name)) throw new Error(`${name} cannot be a name: start with a letter, and use only letters, digits and _`);
  if (taken.includes(name)) throw new Error(`the name ${name} is taken`);
}

const reserved = ["now", "elapsed", "inf", "true", "false"];

/** Puts the changes of keys last, since paths lead through those. What is here by an alias is left to follow its anchor. */
function inOrder(view: View, changes: Change[]): Change[] {
  const own = changes.filter(({ do: action, path }) =>
    action === "place" || path.every((_, i) => {
      const value = at(rootOf(view), ...path.slice(0, i + 1));
      return !value?.merged && (!value?.alias || (action === "rename" && i === path.length - 1));
    }),
  );
  return [...own.filter((c) => c.do !== "rename"), ...own.filter((c) => c.do === "rename").sort((a, b) => b.path.length - a.path.length)];
}

type Finder = (use: Use, site: Site) => boolean;

function rewrite(sites: Site[], from: string, to: string, ...finders: Finder[]): Change[] {
  return sites.flatMap((site) => {
    const changed = replaceNames(site.text, (use) => (use.name === from && finders.some((is) => is(use, site)) ? to : use.name));
    return changed === site.text ? [] : [(site.isKey ? rename : set)(site.path, changed)];
  });
}

/** Changes a text that is the name and no more, or those of a list. */
function exactly(value: Value | undefined, path: Path, from: string, to: string): Change[] {
  return items(value).filter((item) => item.text === from).map((item) => set(item === value ? path : [...path, item.key], to));
}

function keyAt(view: View, path: Path, to: string): Change[] {
  return at(rootOf(view), ...path) ? [rename(path, to)] : [];
}

function ownTypes(view: View): Type[] {
  return typesOf(view).filter((t) => t.own);
}

function componentsOf(view: View): { owner: Type; component: Value; path: Path }[] {
  return ownTypes(view).flatMap((owner) => all(owner.body, "components").map((component) => ({ owner, component, path: [...owner.path, "components", component.key] })));
}

/** Rewrites all of the file. A library has no results, and those of an imported top are still this file's. */
function everywhere(view: View, from: string, to: string, finders: (type: Type) => Finder[]): Change[] {
  const top = topOf(view);
  return [...ownTypes(view).flatMap((t) => rewrite(sitesOf(view, t), from, to, ...finders(t))), ...(top && !top.own ? rewrite(resultSites(view), from, to, ...finders(top)) : [])];
}

const inResult = (site: Site): boolean => site.path[0] === "results";
const inExpression = (use: Use, site: Site): boolean => !site.ports || use.depth > 0;

/** Returns the type that some names in a result lead to. */
function reached(view: View, names: string[]): Type | undefined {
  const top = topOf(view);
  if (top && isAtomic(top)) return names.join() === lowered(top.name) ? top : undefined;
  return names.reduce((type, name) => {
    const component = at(type?.body, "components", name);
    return component && findType(view, typeName(component));
  }, top);
}

function readByResult(view: View, type: Type): Finder {
  return (use, site) => inResult(site) && use.role === "member" && reached(view, use.owner)?.name === type.name;
}

/** Finds a port of a type in the couplings of an owner, which may be the type itself. */
function coupledPort(owner: Type, type: Type, side: string): Finder {
  return (use, site) => {
    if (inExpression(use, site) || site.path[2] !== "couplings") return false;
    const isTarget = site.path.at(-1) === "to" || site.text.slice(0, use.offset).includes("->");
    const component = at(owner.body, "components", use.owner.join());
    if (component) return typeName(component) === type.name && isTarget === (side === "in");
    return owner.name === type.name && use.role === "name" && !startsPath(use, site) && isTarget === (side === "out");
  };
}

function startsPath(use: Use, site: Site): boolean {
  let starts = false;
  replaceNames(site.text, (next) => {
    if (next.offset > use.offset && next.depth === use.depth && !/->/.test(site.text.slice(use.offset, next.offset))) starts ||= next.role === "member";
    return "";
  });
  return starts;
}

/** Moves the positions of boxes to their new names. */
function moved(view: View, type: Type, to: string, name: (box: string) => string | undefined): Change[] {
  const boxes = all(rootOf(view), "layout", type.name).filter((box) => name(box.key) !== undefined);
  const point = (box: Value) => ({ x: Math.round(Number(text(box, "0"))) || 0, y: Math.round(Number(text(box, "1"))) || 0 });
  return boxes.length === 0 ? [] : [place({ ...type, name: to }, boxes.map((box) => [name(box.key)!, point(box)])), place(type, boxes.map((box) => [box.key, null]))];
}

export function renamePhase(view: View, type: Type, from: string, to: string): Change[] {
  const compared = new RegExp(`([\\p{L}_][\\p{L}\\p{N}_]*(?:\\[[^\\]]*\\]|\\.[\\p{L}\\p{N}_]+)*)(\\.phase\\s*[=!]=\\s*)("(?:\\\\.|[^"\\\\])*")`, "gu");
  const results = resultSites(view).flatMap((site) => {
    const changed = site.text.replace(compared, (whole, path: string, test: string, phase: string) =>
      phase === JSON.stringify(from) && reached(view, path.replace(/\[[^\]]*\]/g, "").split("."))?.name === type.name ? path + test + JSON.stringify(to) : whole);
    return changed === site.text ? [] : [set(site.path, changed)];
  });
  return inOrder(view, [
    rename([...type.path, "phases", from], to),
    ...all(type.body, "transitions").flatMap((t) => ["from", "to"].flatMap((end) => exactly(at(t, end), [...type.path, "transitions", t.key, end], from, to))),
    ...results,
    ...moved(view, type, type.name, (box) => (box === from ? to : undefined)),
  ]);
}

export function renameComponent(view: View, type: Type, from: string, to: string): Change[] {
  refuse(to, keys([...all(type.body, "components"), ...all(type.body, "tables")]));
  const named: Finder = (use, site) => !inExpression(use, site) && use.role === "name" && (site.path[2] === "select" || (site.path[2] === "couplings" && startsPath(use, site)));
  const first: Finder = (use, site) => inResult(site) && use.role === "name" && /^\s*(\[.*\]\s*)?\./.test(site.text.slice(use.offset + from.length));
  return inOrder(view, [
    rename([...type.path, "components", from], to),
    ...everywhere(view, from, to, (t) => [readByResult(view, type), ...(t.name === type.name ? [named, first] : [])]),
    ...moved(view, type, type.name, (box) => (box === from ? to : undefined)),
  ]);
}

export function renameType(view: View, type: Type, to: string): Change[] {
  const from = type.name;
  if (findType(view, to) || typesOf(view).some((t) => all(t.body, "components").some((c) => typeName(c) === to))) throw new Error(`the name ${to} is taken`);
  const isTop = isAtomic(type) && topOf(view)?.name === from;
  return inOrder(view, [
    rename(type.path, to),
    ...componentsOf(view).flatMap(({ component, path }) => (component.children ? exactly(at(component, "type"), [...path, "type"], from, to) : exactly(component, path, from, to))),
    ...rewrite(isTop ? resultSites(view) : [], lowered(from), lowered(to), (use, site) => use.role === "name" && site.text[use.offset + use.name.length] === "."),
    ...exactly(at(rootOf(view), "top"), ["top"], from, to),
    ...moved(view, type, to, (box) => box),
  ]);
}

/** Finds a name that all of a type's expressions share. */
function sharedName(type: Type, to: string): Finder {
  return (use, site) => {
    const isComponent = inResult(site) && !at(type.body, "tables", use.name) && /^\s*(\[[^\]]*\]\s*)*\./.test(site.text.slice(use.offset + use.name.length));
    const outside = site.path[0] !== "types" && !at(type.body, "params", use.name) && !at(type.body, "tables", use.name);
    if (use.role !== "name" || !inExpression(use, site) || site.locals.has(use.name) || isComponent || outside) return false;
    if (site.locals.has(to)) throw new Error(`${to} means something else in ${site.text}`);
    return true;
  };
}

/** Renames a parameter, a variable, a table, a state or a quantity. The last two are outputs too. */
export function renameValue(view: View, type: Type, section: string, from: string, to: string): Change[] {
  refuse(to, [...reserved, ...ownNames(type), ...(section === "tables" ? keys(all(type.body, "components")) : [])]);
  const out = at(type.body, "out", from);
  const isPort = ["states", "equations"].includes(section) && (!out || declared(out) === "signal");
  const rates = section === "states" ? keys(all(type.body, "equations")).filter((key) => unprimed(key) === from) : [];
  const given = section === "params" ? componentsOf(view).filter(({ component }) => typeName(component) === type.name) : [];
  return inOrder(view, [
    rename([...type.path, section, from], to),
    ...rates.map((key) => rename([...type.path, "equations", key], to + key.slice(from.length))),
    ...(isPort ? keyAt(view, [...type.path, "out", from], to) : []),
    ...given.flatMap(({ path }) => keyAt(view, [...path, "params", from], to)),
    ...everywhere(view, from, to, (t) => [
      ...(isAtomic(type) ? [readByResult(view, type)] : []),
      ...(t.name === type.name ? [sharedName(type, to)] : []),
      ...(isPort ? [coupledPort(t, type, "out")] : []),
    ]),
  ]);
}

export function renamePort(view: View, type: Type, side: string, from: string, to: string): Change[] {
  const curve = ["states", "equations"].find((section) => at(type.body, section, from));
  if (side === "out" && curve && declared(at(type.body, "out", from)) === "signal") return renameValue(view, type, curve, from, to);
  refuse(to, side === "in" && isAtomic(type) ? [...reserved, ...ownNames(type)] : []);
  const receives = ["transitions", "events"].flatMap((section) =>
    all(type.body, section).map((t): Site => ({ text: text(t, "receive"), path: [...type.path, section, t.key, "receive"], locals: new Map() })));
  const sent: Finder = (use, site) => Boolean(site.isKey) && use.depth === 0;
  const message: Finder = (use, site) => use.role === "name" && inExpression(use, site) && site.locals.has(from) && text(type.body, ...site.path.slice(2, 4), "receive").trim().startsWith(from);
  const within = !isAtomic(type) ? [] : side === "out" ? [sent] : type.machine ? [message] : [sharedName(type, to), readByResult(view, type)];
  return inOrder(view, [
    rename([...type.path, side, from], to),
    ...rewrite(side === "in" ? receives : [], from, to, (use) => use.depth === 0),
    ...everywhere(view, from, to, (t) => [coupledPort(t, type, side), ...(t.name === type.name ? within : within.slice(1))]),
  ]);
}

/** A name finds its column in a file, so a new one must be told the old, unless that found none. */
function isSound(view: View): boolean {
  return view.problems.every((p) => p.warning);
}

export function renameColumn(view: View, type: Type, table: string, from: string, to: string): Change[] {
  const path = [...type.path, "tables", table, "columns"];
  const columns = all(rootOf(view), ...path);
  refuse(to, keys(columns));
  const column = columns.find((c) => c.key === from)!;
  const long = column.children && !column.list;
  const header = at(column, "header") || !isSound(view) ? [] : long ? [set([...path, from, "header"], from)] : declare([...path, from], declared(column), { header: from });
  return inOrder(view, [
    rename([...path, from], to),
    ...header,
    ...columns.flatMap((c) => exactly(at(c, "by"), [...path, c.key, "by"], from, to)),
    ...rewrite(sitesOf(view, type), from, to, ({ role, owner: [name = "", more] }, site) => role === "member" && !more && (site.locals.get(name) ?? name) === table),
  ]);
}

export function renameRecord(view: View, from: string, to: string): Change[] {
  refuse(to, [...reserved, ...plainTypes, "signal", ...keys(recordsOf(view))]);
  const ports = ownTypes(view).flatMap((t) => ["in", "out"].flatMap((side) =>
    all(t.body, side).flatMap((p) => exactly(at(p, "type") ?? p, [...t.path, side, p.key, ...(at(p, "type") ? ["type"] : [])], from, to))));
  return inOrder(view, [
    rename(["records", from], to),
    ...ports,
    ...componentsOf(view).flatMap(({ component, path }) => exactly(at(component, "of"), [...path, "of"], from, to)),
    ...everywhere(view, from, to, (t) => [(use, site) => use.role === "call" || (site.path[2] === "vars" && site.text === from && !ownNames(t).includes(from))]),
  ]);
}

/** Returns the record that some names stand for, "" if they stand for something else, and nothing if that is not known. */
function recordAt(view: View, type: Type, site: Site, owner: string[]): string | undefined {
  const name = owner.at(-1) ?? "";
  if (owner.length === 1 && findRecord(view, name)) return name;
  if (inResult(site)) return heldBy(view, at(reached(view, owner.slice(0, -1))?.body, "vars", name));
  if (site.locals.has(name)) return at(type.body, "tables", site.locals.get(name)!) ? "" : findRecord(view, site.locals.get(name)!)?.key;
  if (at(type.body, "tables", name)) return "";
  return heldBy(view, at(type.body, "vars", name)) || findRecord(view, type.equations ? declared(at(type.body, "in", name)) : "")?.key;
}

/** Where it is not known which record is meant, the field is renamed only if no other record has one of its name. */
export function renameField(view: View, record: string, from: string, to: string): Change[] {
  refuse(to, keys(all(findRecord(view, record))));
  const unique = !recordsOf(view).some((r) => r.key !== record && at(r, from));
  const blocks = componentsOf(view).filter(({ owner, component }) => (findRecord(view, carriedBy(view, owner, component))?.key ?? (unique && record)) === record);
  const settings = blocks.flatMap(({ owner, component, path }) => {
    const params = paramsOf(view, owner, component).filter((p) => p.kind === "fields" || p.kind === "columns");
    const given = params.flatMap((p) => keyAt(view, [...path, "params", p.name, from], to));
    const columns = params.find((p) => p.kind === "columns");
    return columns && given.length === 0 && from !== "arrived" && isSound(view) && carriedBy(view, owner, component) === record ? [set([...path, "params", columns.name, to], from)] : given;
  });
  const isIt = (type: Type): Finder => (use, site) =>
    (use.role === "member" || use.role === "field") && inExpression(use, site) && (recordAt(view, type, site, use.owner) ?? (unique && record)) === record;
  return inOrder(view, [rename(["records", record, from], to), ...settings, ...everywhere(view, from, to, (t) => [isIt(t)])]);
}
