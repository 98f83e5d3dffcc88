// The inputs or the outputs of a type.
import type { ReactNode } from "react";
import type { Value } from "../api";
import { keys, set } from "../changes";
import { useEditor } from "../context";
import { all, at, type Type } from "../model";
import { Entries } from "./Entries";
import { Cell, expansion, Row, Small } from "./fields";
import { renamePort } from "./renames";
import { declared, plainTypes, recordsOf } from "./scope";

export function Ports({ type, side }: { type: Type; side: "in" | "out" }): ReactNode {
  const { file, view } = useEditor();
  const path = [...type.path, side];
  const options = [...plainTypes, ...(type.machine ? [] : ["signal"]), ...keys(recordsOf(view))];
  const long = (port: Value) => expansion([...path, port.key], (short) => ({ type: short.text }));
  const toggle = (port: Value): ReactNode => at(port, "count")
    ? <Small label={`Make ${port.key} one port`} onClick={() => void file.edit(set([...path, port.key], declared(port)))}>1</Small>
    : <Small label={`Make ${port.key} an array`} onClick={() => void file.edit(long(port), set([...path, port.key, "count"], "2"))}>[ ]</Small>;
  const count = (port: Value): ReactNode => at(port, "count") && (
    <div className="inset">
      <Row label="count"><Cell path={[...path, port.key, "count"]} label={`Count of ${port.key}`} words={keys(all(type.body, "params"))} needed /></Row>
    </div>
  );
  return (
    <Entries
      title={side === "in" ? "Inputs" : "Outputs"} noun={`${side}put`} path={path} start={type.equations ? (side === "in" ? "signal" : "float") : "int"}
      cell={(port) => ({ path: [...path, port.key, ...(port.children && !port.list ? ["type"] : [])], options })}
      renamed={(now, from, to) => renamePort(now, type, side, from, to)} beside={type.equations ? undefined : toggle} below={count}
      help={type.equations && side === "out" ? "Each state and quantity is an output already." : undefined}
    />
  );
}
