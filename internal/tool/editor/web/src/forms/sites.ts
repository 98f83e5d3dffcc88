// The places of a file where expressions stand, each with the names that it has of its own.
import type { Path, Value, View } from "../api";
import { all, at, couplingsOf, ends, rootOf, text, type Type } from "../model";
import { isName } from "./expressions";
import { isQuoted } from "./notation";
import { carriedBy, declared, loopsOf, paramsOf, sentBy } from "./scope";

export interface Site {
  text: string;
  path: Path;
  /** The text is the last key of the path. */
  isKey?: boolean;
  /** It names ports, so only what is in its brackets is an expression. */
  ports?: boolean;
  /** Each hides a name of the type. Its value names the record or the table that it stands for, if it does. */
  locals: Map<string, string>;
}

type Locals = [string, string][];

function leaves(value: Value | undefined, path: Path, locals: Locals = []): Site[] {
  if (value?.children) return value.children.flatMap((child) => leaves(child, [...path, child.key], locals));
  return value ? [{ text: value.text, path, locals: new Map(locals) }] : [];
}

function under(value: Value | undefined, path: Path, fields: string[], locals: Locals = []): Site[] {
  return fields.flatMap((field) => leaves(at(value, field), [...path, field], locals));
}

/** A string is taken as written, unless it is a name or an element of something. */
function notWritten(site: Site): boolean {
  return isName(site.text.split("[")[0]!);
}

/** Words with only spaces between can be no expression. */
function notWords(site: Site): boolean {
  return !/^[\p{L}\p{N}_]+( [\p{L}\p{N}_]+)+$/u.test(site.text);
}

function inAction(type: Type, action: Value, path: Path): Site[] {
  const [, port = "", index] = /^\s*([^[\s]*)\s*(?:\[\s*(.*?)\s*\])?/.exec(text(action, "receive"))!;
  const locals: Locals = type.machine && port ? [[port, declared(at(type.body, "in", port))], [index ?? "", ""]] : [];
  const indexes = all(action, "send").map((s) => ({ text: s.key, path: [...path, "send", s.key], isKey: true, ports: true, locals: new Map(locals) }));
  return [...under(action, path, ["when", "do", "send"], locals), ...indexes];
}

function inComponent(view: View, type: Type, component: Value): Site[] {
  const path = [...type.path, "components", component.key];
  const known = paramsOf(view, type, component);
  const place = at(component, "grid") ? ["row", "column"] : at(component, "count") ? ["i"] : [];
  const locals = place.map((name): [string, string] => [name, ""]);
  const job: Locals = at(type.body, "params", "job") ? [] : [["job", carriedBy(view, type, component)]];
  const given = all(component, "params").flatMap((value) => {
    const param = known.find((p) => p.name === value.key);
    const own: Locals = param?.kind === "formula" ? [["x", ""], ["y", ""], ["z", ""]] : param?.sees ? job : [];
    const sites = leaves(value, [...path, "params", value.key], [...locals, ...own]);
    if (param?.kind === "columns" || (value.key === "outputs" && view.units[`${type.name}.${component.key}`])) return [];
    return sites.filter(["string", "file", "column"].includes(param?.kind ?? "") || (param?.kind === "[string]" && value.list) ? notWritten : notWords);
  });
  return [...under(component, path, ["count", "grid"]), ...given];
}

function inCouplings(view: View, type: Type): Site[] {
  const seen = new Set<Value>();
  return couplingsOf(type).flatMap(({ value, path: below, groups }) => {
    const path = [...type.path, ...below];
    const inGroups = groups.flatMap((group, i) =>
      seen.has(group) ? [] : (seen.add(group), under(group, path.slice(0, type.path.length + 2 * i + 2), ["for", "when"], groups.slice(0, i + 1).flatMap(loopsOf))),
    );
    const loops = [...groups, value].flatMap(loopsOf);
    const locals: Locals = at(value, "neighbours") ? [...loops, ["row", ""], ["column", ""], ["neighbour", ""]] : loops;
    const [from] = ends(value);
    return [
      ...inGroups,
      ...(value.children ? under(value, path, ["from", "to"], locals) : leaves(value, path, locals)).map((site) => ({ ...site, ports: true })),
      ...under(value, path, ["for", "radius", "wrap"], loops),
      ...under(value, path, ["when", "delay"], locals),
      ...under(value, path, ["map"], [...locals, ["value", sentBy(view, type, from.component, from.port)]]),
    ];
  });
}

export function resultSites(view: View): Site[] {
  return under(rootOf(view), [], ["results"]);
}

/** Lists all that can use the names of a type. For the top, that includes the settings of a run and the results. */
export function sitesOf(view: View, type: Type): Site[] {
  const { body, path } = type;
  const each = (section: string, sites: (value: Value, path: Path) => Site[]): Site[] => all(body, section).flatMap((v) => sites(v, [...path, section, v.key]));
  return [
    ...["in", "out"].flatMap((side) => each(side, (port, here) => under(port, here, ["count"]))),
    ...each("vars", (variable, here) => leaves(variable, here).filter((site) => notWords(site) || (!isQuoted(variable) && !variable.list))),
    ...under(body, path, ["phases", "states", "equations", "quantum", "absolute", "method"]),
    ...["transitions", "events"].flatMap((section) => each(section, (action, here) => inAction(type, action, here))),
    ...each("tables", (table, here) => under(table, here, ["file", "sheet", "decimal", "unit"]).filter(notWritten)),
    ...each("components", (component) => inComponent(view, type, component)),
    ...inCouplings(view, type),
    ...under(body, path, ["select"]).map((site) => ({ ...site, ports: true })),
    ...(text(rootOf(view), "top") === type.name ? under(rootOf(view), [], ["until", "warmup", "resolution", "quantum", "absolute", "results"]) : []),
  ];
}
