// The names that a model has, and which of them a field can use.
import type { Param, Value, View } from "../api";
import { keys, lowered } from "../changes";
import { all, at, findType, rootOf, signatureOf, text, typeName, type Type } from "../model";
import { isName } from "./expressions";
import { kindOf, shown } from "./notation";

export const plainTypes = ["int", "float", "bool", "string"];

export const distributions = [
  "exponential(1)", "uniform(0, 1)", "normal(1, 0.1)", "lognormal(1, 0.5)", "triangular(0, 1, 2)", "gamma(2, 1)", "erlang(2, 1)",
  "weibull(2, 1)", "beta(2, 2)", "randint(1, 6)", "poisson(1)", "bernoulli(0.5)", "discrete([1, 1])", "empirical([1, 2])",
];

/** Lists those of all files. */
export function recordsOf(view: View): Value[] {
  return view.files.flatMap(({ root }) => all(root, "records"));
}

export function findRecord(view: View, name: string): Value | undefined {
  return recordsOf(view).find((r) => r.key === name);
}

export function topOf(view: View): Type | undefined {
  return findType(view, text(rootOf(view), "top"));
}

export function isAtomic(type: Type): boolean {
  return type.machine || type.equations;
}

/** Returns the type of a port or a column, which may be written alone or beside other keys. */
export function declared(value: Value | undefined): string {
  return shown(value?.children && !value.list ? at(value, "type") : value);
}

/** Returns the type of a block's jobs. */
export function carriedBy(view: View, owner: Type, component: Value): string {
  return text(component, "of") || (view.carried[`${owner.name}.${component.key}`] ?? "");
}

export function paramsOf(view: View, owner: Type, component: Value): Param[] {
  const inner = findType(view, typeName(component));
  if (!inner) return signatureOf(view, owner, component)?.params ?? [];
  return all(inner.body, "params").map((p) => ({ name: p.key, help: "", default: shown(p), kind: kindOf(p) }));
}

export function paramsOfKind(type: Type, kind: string): string[] {
  return keys(all(type.body, "params").filter((p) => kindOf(p) === kind));
}

/** Returns the name of the state whose rate an equation gives, or that of its quantity. */
export function unprimed(key: string): string {
  return key.replace(/['’′ ]+$/, "");
}

/** Lists the names that all of a type's expressions share. */
export function ownNames(type: Type): string[] {
  const sections = ["params", "vars", "states", "tables", ...(type.equations ? ["in"] : [])];
  return [...sections.flatMap((section) => keys(all(type.body, section))), ...keys(all(type.body, "equations")).filter(isName)];
}

/** Lists a name, and if it is a record its fields. */
export function withFields(view: View, name: string, record: string): string[] {
  return [name, ...keys(all(findRecord(view, record))).map((field) => `${name}.${field}`)];
}

/** Returns the record that a variable holds, or holds a list of. */
export function heldBy(view: View, variable: Value | undefined): string {
  const name = /^[\p{L}\p{N}_]+(?=\(|$)/u.exec((variable?.children?.[0] ?? variable)?.text ?? "")?.[0] ?? "";
  return findRecord(view, name) ? name : "";
}

export function completions(view: View, type: Type | undefined, index?: string): string[] {
  return (type ? ownNames(type) : []).flatMap((name) => {
    const [columns, variable] = [at(type!.body, "tables", name, "columns"), at(type!.body, "vars", name)];
    if (!columns) return withFields(view, name, variable?.list ? "" : heldBy(view, variable));
    return [`len(${name})`, ...keys(all(columns)).flatMap((column) => [...(index ? [`${name}[${index}].${column}`] : []), `${name}.${column}`])];
  });
}

/** Lists what a result can read of the top type's own components. */
export function readings(view: View): string[] {
  const top = topOf(view);
  const within = (type: Type): string[] =>
    isAtomic(type) ? [...ownNames(type).filter((name) => !at(type.body, "params", name) && !at(type.body, "in", name)), ...(type.machine ? ["phase"] : [])] : [];
  if (!top || isAtomic(top)) return top ? within(top).map((name) => `${lowered(top.name)}.${name}`) : [];
  return all(top.body, "components").flatMap((c) => {
    const inner = findType(view, typeName(c));
    const names = (inner ? within(inner) : (signatureOf(view, top, c)?.results ?? [])).map((name) => `${c.key}.${name}`);
    return at(c, "count") || at(c, "grid") ? [...names.map((name) => `sum(${name})`), ...names] : names;
  });
}

/** Lists the loops of a coupling or a group, each with what it goes over. */
export function loopsOf(coupling: Value): [name: string, over: string][] {
  return [...shown(at(coupling, "for")).matchAll(/([\p{L}\p{N}_]+)\s+in\s+([\p{L}\p{N}_]*)/gu)].map((found) => [found[1]!, found[2]!]);
}

/** Returns the type of the messages that a coupling starts with, if it is known. */
export function sentBy(view: View, type: Type, component: string | undefined, port: string): string {
  const part = at(type.body, "components", component ?? "");
  if (!part) return declared(at(type.body, "in", port));
  const inner = findType(view, typeName(part));
  return inner ? declared(at(inner.body, "out", port)) : carriedBy(view, type, part);
}
