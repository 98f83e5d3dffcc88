// Turns what a person does into changes of the file.
import type { Change, Path, Value, View } from "./api";
import { all, at, ends, rootOf, signatureOf, text, type Type } from "./model";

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
