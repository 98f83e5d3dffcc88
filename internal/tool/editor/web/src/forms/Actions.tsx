// What a transition and an event both have: what they receive, send and do.
import type { ReactNode } from "react";
import type { Path, Value, View } from "../api";
import { keys, rename } from "../changes";
import { useEditor } from "../context";
import { all, at, text, type Type } from "../model";
import { Field, Input, Lines, Row } from "./fields";
import { completions, declared, distributions, recordsOf, withFields } from "./scope";

const portOf = (written: string): string => written.split("[")[0]!.trim();

/** Lists the inputs that bring messages. Of an array, k names the index. */
export function receivable(type: Type): string[] {
  return all(type.body, "in").filter((p) => declared(p) !== "signal").map((p) => (at(p, "count") ? `${p.key}[k]` : p.key));
}

export function actionWords(view: View, type: Type, action?: Value): string[] {
  const port = portOf(text(action, "receive"));
  const message = port ? withFields(view, port, declared(at(type.body, "in", port))) : [];
  return [...message, ...completions(view, type), "now", ...(type.machine ? ["elapsed"] : []), ...keys(recordsOf(view)).map((r) => `${r}()`), ...distributions];
}

/** A label starts with the prefix, where a page shows several. */
export function Actions({ type, value, path, sends, prefix = "" }: { type: Type; value: Value; path: Path; sends: boolean; prefix?: string }): ReactNode {
  const { file, view } = useEditor();
  const words = actionWords(view, type, value);
  const given = keys(all(value, "send"));
  const outputs = sends ? all(type.body, "out").filter((p) => declared(p) !== "signal") : [];
  const offered = outputs.flatMap((p) => (given.some((key) => portOf(key) === p.key) ? given.filter((key) => portOf(key) === p.key) : at(p, "count") ? `${p.key}[0]` : p.key));
  function send(key: string, i: number): ReactNode {
    const here = [...path, "send", key];
    const [port, index] = [portOf(key), /\[(.*)\]/.exec(key)?.[1]];
    return (
      <div key={i}>
        <Field path={here} label={`${prefix}send ${port}`} caption={`send ${port}`} hint="nothing" words={words} />
        {index !== undefined && given.includes(key) && (
          <Row label="on number">
            <Input label={`${prefix}index of ${port}`} value={index} words={words} commit={async (typed) => typed !== "" && file.edit(rename(here, `${port}[${typed}]`))} />
          </Row>
        )}
      </div>
    );
  }
  return (
    <>
      {[...new Set([...offered, ...given])].map(send)}
      <Lines path={[...path, "do"]} label={`${prefix}do`} caption="do" hint="n = n + 1; ..." words={words} help={type.machine ? "statements, with ; between them" : undefined} />
    </>
  );
}
