// Reads a model from its files as they are written, mistakes and all.
import type { Path, Problem, Signature, Value, View } from "./api";

export function at(value: Value | null | undefined, ...path: Path): Value | undefined {
  return path.reduce<Value | undefined>((v, key) => v?.children?.find((c) => c.key === key), value ?? undefined);
}

export function all(value: Value | null | undefined, ...path: Path): Value[] {
  return at(value, ...path)?.children ?? [];
}

/** Lists a value that may be one text or a list of them. */
export function items(value: Value | undefined): Value[] {
  return value?.children ?? (value?.text ? [value] : []);
}

export function text(value: Value | undefined, ...path: Path): string {
  return at(value, ...path)?.text ?? "";
}

/** A type that a file declares. */
export interface Type {
  name: string;
  file: string;
  /** It is in the file that is edited, and not in one that this imports. */
  own: boolean;
  machine: boolean;
  /** It has a form in place of a diagram. */
  equations: boolean;
  body: Value;
  path: Path;
}

const listed = new WeakMap<View, Type[]>();

export function typesOf(view: View): Type[] {
  return listed.get(view) ?? listed.set(view, listTypes(view)).get(view)!;
}

function listTypes(view: View): Type[] {
  return view.files.flatMap(({ file, root }, i) =>
    all(root, "types").map((body) => ({
      name: body.key, file, own: i === 0, body, path: ["types", body.key],
      equations: Boolean(at(body, "equations")),
      machine: !at(body, "components") && !at(body, "equations") && ["phases", "transitions", "vars"].some((key) => at(body, key)),
    })),
  );
}

export function findType(view: View, name: string): Type | undefined {
  return typesOf(view).find((t) => t.name === name);
}

export function rootOf(view: View): Value | undefined {
  return view.files[0]?.root ?? undefined;
}

export function typeName(component: Value): string {
  return component.children ? text(component, "type") : component.text;
}

export function signature(view: View, name: string): Signature | undefined {
  const body = findType(view, name)?.body;
  if (!body) return view.blocks.find((b) => b.name === name);
  const curves = at(body, "equations") ? [...all(body, "states"), ...all(body, "equations")].filter((c) => !/['’′]/.test(c.key) && !at(body, "out", c.key)) : [];
  return {
    name,
    summary: text(body, "description"),
    ports: [
      ...["in", "out"].flatMap((side) => all(body, side).map((p) => ({ name: p.key, help: p.text || text(p, "type"), input: side === "in", array: Boolean(at(p, "count")) }))),
      ...curves.map((c) => ({ name: c.key, help: "signal", input: false, array: false })),
    ],
    params: all(body, "params").map((p) => ({ name: p.key, help: "", default: p.text })),
  };
}

/** That of a component of a type. An FMU's comes from its file. */
export function signatureOf(view: View, owner: Type, component: Value): Signature | undefined {
  return view.units[`${owner.name}.${component.key}`] ?? signature(view, typeName(component));
}

/** An end of a coupling, as in component[index].port[slot]. With no component, it is a port of the coupled type. */
export interface End {
  text: string;
  component?: string;
  /** These two have their brackets, or are empty. */
  index: string;
  slot: string;
  port: string;
}

function endOf(written: string): End {
  const parts: { name: string; brackets: string }[] = [{ name: "", brackets: "" }];
  let depth = 0;
  for (const letter of written) {
    if (letter === "." && depth === 0 && parts.length === 1) parts.push({ name: "", brackets: "" });
    else parts.at(-1)![(depth += Number(letter === "[")) > 0 ? "brackets" : "name"] += letter;
    if (letter === "]" && depth > 0) depth--;
  }
  const [port, owner] = parts.reverse();
  return { text: written.trim(), component: owner?.name.trim(), index: owner?.brackets ?? "", port: port!.name.trim(), slot: port!.brackets };
}

export function ends(coupling: Value): [End, End] {
  const [from = "", to = ""] = coupling.children ? [text(coupling, "from"), text(coupling, "to")] : coupling.text.split("->");
  return [endOf(from), endOf(to)];
}

export interface Coupling {
  value: Value;
  /** Where it is below its type. */
  path: Path;
  /** Those that it is in, the outermost first. */
  groups: Value[];
}

/** Lists the couplings of a type, with its groups opened. */
export function couplingsOf(type: Type): Coupling[] {
  const within = (owner: Value, above: Path, groups: Value[]): Coupling[] =>
    all(owner, "couplings").flatMap((value) => {
      const path = [...above, "couplings", value.key];
      return at(value, "couplings") ? within(value, path, [...groups, value]) : [{ value, path, groups }];
    });
  return within(type.body, [], []);
}

export function problemsAt(view: View, file: string, path: Path): Problem[] {
  return view.problems.filter((p) => p.file === file && path.every((key, i) => p.path[i] === key));
}

/** Returns what finds the problems at a path within a type. */
export function problemsIn(view: View, type: Type): (path: Path) => Problem[] {
  const own = Map.groupBy(problemsAt(view, type.file, type.path), (p) => p.path.slice(2, 4).join());
  return (path) => (path.length < 2 ? [...own.values()].flat() : (own.get(path.slice(0, 2).join()) ?? [])).filter((p) => path.every((key, i) => p.path[i + 2] === key));
}

export function severity(problems: Problem[]): string {
  return problems.some((p) => !p.warning) ? "error" : problems.length > 0 ? "warning" : "";
}
