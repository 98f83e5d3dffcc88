// The form of a component: what it is, its parameters, how many there are, and its couplings.
import { useState, type ReactNode } from "react";
import type { Param, Port, Signature } from "../api";
import { keys, set } from "../changes";
import { useEditor } from "../context";
import { at, findType, rootOf, signatureOf, text, typeName, typesOf } from "../model";
import { Connections } from "./Connections";
import type { ElementProps } from "./ElementForm";
import { erase, expansion, Field, Fold, Input, NameField, OwnProblems, Problems, Row, useAt } from "./fields";
import { Parameters, Strays, type Part } from "./Parameters";
import { addRecord, RecordForm } from "./Records";
import { renameComponent } from "./renames";
import { carriedBy, completions, paramsOf, plainTypes, recordsOf } from "./scope";
import { UnitForm } from "./UnitForm";

const newRecord = "New record…";

function Carries({ part: { type, value, path, first }, of }: { part: Part; of: Signature["of"] }): ReactNode {
  const { file, view } = useEditor();
  const [made, setMade] = useState(false);
  const here = [...path, "of"];
  const carried = carriedBy(view, type, value);
  function commit(name: string): Promise<boolean> {
    if (name !== newRecord) return name ? file.edit(first, set(here, name)) : file.edit(erase(here));
    setMade(true);
    return file.edit(first, (now) => addRecord(now, (record) => [set(here, record)]));
  }
  return (
    <>
      <Row label="of" help={of === "records" ? "the record that it sends on out, if jobs are to have fields" : "what its jobs are; by default its couplings tell"}>
        <Input
          label="of" value={text(value, "of")} hint={of === "records" && !carried ? "(no record)" : `(${carried || "as coupled"})`} commit={commit}
          options={["", ...keys(recordsOf(view)), ...(of === "any" ? plainTypes : []), newRecord]}
        />
      </Row>
      <Problems problems={useAt(here).problems} />
      {at(rootOf(view), "records", carried) && <Fold title={`The record ${carried}`} used={made}><RecordForm name={carried} /></Fold>}
    </>
  );
}

function HowMany({ part: { type, value, path, first } }: { part: Part }): ReactNode {
  const { file, view } = useEditor();
  const words = completions(view, type);
  const grid = [...path, "grid"];
  const count = <Field path={[...path, "count"]} first={first} hint="one" words={words} help="how many there are; their parameters can use i, from 0" />;
  if (!at(value, "grid")) {
    return <>{count}<p><button onClick={() => void file.edit(first, erase([...path, "count"]), { do: "set", path: grid, source: "[10, 10]" })}>Make a grid</button></p></>;
  }
  return (
    <>
      {at(value, "count") && count}
      {at(value, "grid")?.children?.length !== 2 ? <Field path={grid} notation="expressions" words={words} hint="rows, columns" /> : (
        <>
          <Field path={[...grid, "0"]} label="grid rows" caption="rows" words={words} needed />
          <Field
            path={[...grid, "1"]} label="grid columns" caption="columns" words={words} needed
            help="For first values that differ by cell, use row and column in a parameter, as in row == 0 && column < 3."
          />
          <OwnProblems path={grid} />
        </>
      )}
      <p><button onClick={() => void file.edit(erase(grid))}>No grid</button></p>
    </>
  );
}

/** A block that holds its servers is nothing without these couplings, so they stand first. */
const holding = { in: "the jobs that ask for one", out: "where a job goes once it has one", release: "Each message here frees one. Pick every way out, such as gave_up too." };

function usesOf(part: Part, params: Param[], ports: Port[]): Port[] {
  const hold = at(part.value, "params", "hold")?.text ?? params.find((p) => p.name === "hold")?.default ?? "false";
  const found = Object.entries(holding).flatMap(([name, help]) => ports.filter((p) => p.name === name).map((p) => ({ ...p, help })));
  return hold !== "false" && found.length === 3 ? found : [];
}

export function ComponentForm({ type, value, path }: ElementProps): ReactNode {
  const { view, select } = useEditor();
  const known = signatureOf(view, type, value);
  const inner = findType(view, typeName(value));
  const params = paramsOf(view, type, value);
  const part = { type, value, path, first: expansion(path, (short) => ({ type: short.text })) };
  const uses = inner ? [] : usesOf(part, params, known?.ports ?? []);
  const others = known?.ports.filter((p) => !uses.some((used) => used.name === p.name)) ?? [];
  return (
    <>
      {value.children && <OwnProblems path={path} fields={["type", "of", "count", "grid", "params"]} />}
      <NameField name={value.key} changes={(now, to) => renameComponent(now, type, value.key, to)} done={(key) => select({ section: "components", key })} />
      <Field path={value.children ? [...path, "type"] : path} label="type" needed words={[...typesOf(view), ...view.blocks].map((t) => t.name)} />
      <p className="help">{known?.summary}{inner && " Double-click the box to go in."}</p>
      {(known?.of || at(value, "of")) && <Carries part={part} of={known?.of} />}
      {uses.length > 0 && <section><h3>Who holds it</h3><Connections type={type} component={value} ports={uses} /><h3>Settings</h3></section>}
      {!inner && typeName(value) === "FMU"
        ? <UnitForm part={part} params={params} />
        : <><Parameters part={part} params={params} /><Strays part={part} known={(name) => params.some((p) => p.name === name)} /></>}
      <OwnProblems path={[...path, "params"]} />
      {others.length > 0 && <Fold title={uses.length > 0 ? "Other ports" : "Ports and couplings"}><Connections type={type} component={value} ports={others} /></Fold>}
      <section className="ruled"><HowMany part={part} /></section>
    </>
  );
}
