// Between a value of the file and the line that a person types, who need not know where YAML wants quotes.
import type { Change, Path, Value } from "../api";
import { set } from "../changes";
import { splitAtCommas } from "./expressions";

/**
 * A text is taken as it is typed. Expressions may be a list of them, with commas between, and only words in quotes
 * keep those, which make them a string. A constant is YAML, since its quotes and brackets give it its type.
 */
export type Notation = "text" | "expressions" | "constant";

const words = /^(\p{L}[\p{L}\d_]*([ -][\p{L}\d_]+)*)?$/u;

export function isQuoted(value: Value): boolean {
  return !value.list && Boolean(value.source);
}

export function shown(value: Value | undefined, notation: Notation = "text"): string {
  if (!value) return "";
  if (value.list) return `[${(value.children ?? []).map((item) => shown(item, notation)).join(", ")}]`;
  if (value.children) return `{${value.children.map((entry) => `${entry.key}: ${shown(entry, notation)}`).join(", ")}}`;
  return isQuoted(value) && (notation === "constant" || (notation === "expressions" && words.test(value.text))) ? value.source! : value.text;
}

function itemsOf(typed: string): string[] | undefined {
  const [within, parts] = [/^\[(.*)\]$/s.exec(typed)?.[1], splitAtCommas(typed)];
  return (parts && parts.length > 1 ? parts : within === undefined ? undefined : splitAtCommas(within))?.filter(Boolean);
}

const isString = (typed: string): boolean => words.test(/^"(.*)"$/.exec(typed)?.[1] ?? "?");

function asYAML(typed: string): string {
  const items = itemsOf(typed);
  if (items) return `[${items.map(asYAML).join(", ")}]`;
  return isString(typed) || /^-?[\p{L}\p{N}_.(][\p{L}\p{N}_ .+*/()-]*$/u.test(typed) ? typed : JSON.stringify(typed);
}

export function entered(path: Path, typed: string, notation: Notation = "text"): Change {
  if (notation === "constant") return { do: "set", path, source: typed };
  return notation === "expressions" && (itemsOf(typed) || isString(typed)) ? { do: "set", path, source: asYAML(typed) } : set(path, typed);
}

/** Declares a column, with any settings beside its type. A list stays on its line. */
export function declare(path: Path, type: string, settings: object = {}): Change[] {
  const long = Object.values(settings).some(Boolean);
  return long ? [set(path, { type: "", ...settings }), entered([...path, "type"], type, "expressions")] : [entered(path, type, "expressions")];
}

/** Returns a value as a change would give it. */
export function plain(value: Value): unknown {
  const children = value.children ?? [];
  return value.list ? children.map(plain) : value.children ? Object.fromEntries(children.map((c) => [c.key, plain(c)])) : value.text;
}

/** Returns the type that a default gives a parameter, as far as a form cares. */
export function kindOf(value: Value): string {
  if (value.list) return `[${value.children?.[0] && !/^(int|float|bool)$/.test(value.children[0].text) ? kindOf(value.children[0]) : "float"}]`;
  if (isQuoted(value)) return "string";
  return /^(true|false)$/i.test(value.text) ? "bool" : /^[-+]?(\.?inf|\.?\d[\d_.]*(e[-+]?\d+)?|0x[\da-f]+)$/i.test(value.text) ? "float" : "string";
}
