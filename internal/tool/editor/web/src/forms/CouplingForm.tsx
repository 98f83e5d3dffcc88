// The form of a coupling, and of the groups that it is in.
import type { ReactNode } from "react";
import type { Path, Value } from "../api";
import { keys, set } from "../changes";
import { useEditor } from "../context";
import { all, at, ends, rootOf, type Type } from "../model";
import { terminals, written } from "./Connections";
import type { ElementProps } from "./ElementForm";
import { expansion, Field, Input, Lines, OwnProblems, Row, type Expansion } from "./fields";
import { plain } from "./notation";
import { completions, loopsOf, sentBy, withFields } from "./scope";

/** Lists what the loops of some groups or couplings let an expression use. */
function loopWords(type: Type, loops: Value[]): string[] {
  return loops.flatMap(loopsOf).flatMap(([name, over]) => [name, ...keys(all(type.body, "tables", over, "columns")).map((column) => `${name}.${column}`)]);
}

function Repeat({ type, path, words, first, prefix = "" }: { type: Type; path: Path; words: string[]; first?: Expansion; prefix?: string }): ReactNode {
  const counted = all(type.body, "components").flatMap((c) => at(c, "count")?.text ?? []).map((count) => `i in 0..${/^\d+$/.test(count) ? Number(count) - 1 : `${count}-1`}`);
  const tables = keys(all(type.body, "tables"));
  return (
    <>
      <Lines
        path={[...path, "for"]} label={`${prefix}for`} caption="for" first={first} hint="once" words={[...counted, ...tables.map((t) => `r in ${t}`), ...tables, ...words]}
        help="repeats it: i in 0..n-1, or r in a table. Commas nest several."
      />
      <Field path={[...path, "when"]} label={`${prefix}when`} caption="when" first={first} hint="always" words={words} help="leaves out the repeats for which it is false" />
    </>
  );
}

function Neighbours({ value, path, words, first }: { value: Value; path: Path; words: string[]; first: Expansion }): ReactNode {
  const common = { first, words, notation: "expressions", open: true } as const;
  return (
    <section>
      <h3>Within the grid</h3>
      <Field
        {...common} path={[...path, "neighbours"]} options={["", "moore", "von_neumann"]} hint="(none: single cells)"
        help="whom each cell hears: moore is the square round it, von_neumann the diamond, or list offsets such as [[0, 1], [-1, 0]]"
      />
      {(at(value, "radius") || at(value, "neighbours")?.text) && <Field {...common} path={[...path, "radius"]} hint="1" help="of the square or the diamond" />}
      {(at(value, "wrap") || at(value, "neighbours")) && (
        <Field
          {...common} path={[...path, "wrap"]} options={["", "true", "[true, false]", "[false, true]"]} hint="(the edges are ends)"
          help="whether opposite edges meet; a pair says so for the rows and for the columns"
        />
      )}
    </section>
  );
}

export function CouplingForm({ type, value, path }: ElementProps): ReactNode {
  const { file, view, select } = useEditor();
  const both = ends(value);
  const first = expansion(path, (short) => ({ from: ends(short)[0].text, to: ends(short)[1].text }));
  const below = path.slice(type.path.length);
  const groups = below.flatMap((_, i) => (i > 0 && i % 2 === 0 ? [below.slice(0, i)] : []));
  const loops = [...groups.map((group) => at(type.body, ...group)!), value];
  const inGrid = ["neighbours", "radius", "wrap"].some((key) => at(value, key)) || both.every((end) => at(type.body, "components", end.component ?? "", "grid"));
  const shared = completions(view, type);
  const words = [...shared, ...loopWords(type, loops), ...(at(value, "neighbours") ? ["row", "column", "neighbour"] : [])];
  const choose = (to: Path) => (ok: boolean): void => void (ok && select({ section: "couplings", key: to.slice(type.path.length + 1).join("/") }));
  function end(key: string, i: number): ReactNode {
    const offered = [...terminals(view, type, i === 0).map(written), ...words];
    if (value.children) return <Field key={key} path={[...path, key]} words={offered} needed />;
    // It stays in its short form.
    const commit = async (typed: string): Promise<boolean> => typed !== "" && file.edit((now) => {
      const current = at(rootOf(now), ...path)!;
      return [current.children ? set([...path, key], typed) : set(path, ends(current).map((e, j) => (j === i ? typed : e.text)).join(" -> "))];
    });
    return <Row key={key} label={key}><Input label={key} value={both[i]!.text} words={offered} commit={commit} /></Row>;
  }
  function makeGroup(): void {
    const { for: loop, when, ...rest } = plain(value) as Record<string, unknown>;
    const inner = Object.keys(rest).join() === "from,to" ? `${rest.from} -> ${rest.to}` : rest;
    void file.edit(set(path, { for: loop, when, couplings: [inner] })).then(choose([...path, "couplings", "0"]));
  }
  function addToGroup(group: Path): void {
    const list = [...type.path, ...group, "couplings"];
    void file.edit({ do: "append", path: list, value: both.map((e) => e.text).join(" -> ") }).then(choose([...list, String(all(rootOf(view), ...list).length)]));
  }
  return (
    <>
      <OwnProblems path={path} fields={["from", "to", "delay", "map", "for", "when", "neighbours", "radius", "wrap"]} />
      {["from", "to"].map(end)}
      {inGrid && <Neighbours value={value} path={path} words={shared} first={first} />}
      <Field path={[...path, "delay"]} first={first} hint="0" words={words} help="how long a message takes" />
      <Field
        path={[...path, "map"]} first={first} hint="value" help="what arrives, as an expression over value, which is what was sent"
        words={[...withFields(view, "value", sentBy(view, type, both[0].component, both[0].port)), ...words]}
      />
      <Repeat type={type} path={path} words={words} first={first} />
      {at(value, "for") && !at(value, "neighbours") && <p><button title="Lets other couplings share its for and its when" onClick={makeGroup}>Make a group of it</button></p>}
      {groups.toReversed().map((group, i) => (
        <section key={i} className="ruled">
          <h3>{i === 0 ? "Its group" : "The group round that"} <small>{all(type.body, ...group, "couplings").length} in it</small></h3>
          <OwnProblems path={[...type.path, ...group]} />
          <Repeat type={type} path={[...type.path, ...group]} prefix={i === 0 ? "group " : `group ${i + 1} `} words={[...shared, ...loopWords(type, loops.slice(0, groups.length - i))]} />
          {i === 0 && <p><button onClick={() => addToGroup(group)}>Add a coupling to the group</button></p>}
        </section>
      ))}
    </>
  );
}
