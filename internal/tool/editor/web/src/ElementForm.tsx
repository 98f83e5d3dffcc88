// The form of a component, a coupling, a phase or a transition.
import type { ReactNode } from "react";
import type { Change, Path, Value } from "./api";
import { addTransition, keys, removeAll, set } from "./changes";
import { useEditor } from "./context";
import { Field, Input, Problems, Row, useRename } from "./fields";
import { all, at, ends, findType, problemsAt, signatureOf, typeName, type Type } from "./model";
import { pathOf, type Selection } from "./place";
import { renameComponent, renamePhase } from "./renames";

interface Props {
  type: Type;
  value: Value;
  path: Path;
}

function Name({ value, changes }: { value: Value; changes(name: string): Change[] }): ReactNode {
  const { select, selection } = useEditor();
  const attempt = useRename();
  const commit = (key: string): Promise<boolean> => attempt(key, () => changes(key)).then((ok) => (ok && select({ ...selection!, key }), ok));
  return <Row label="name"><Input label="name" value={value.key} commit={commit} /></Row>;
}

function ComponentForm({ type, value, path }: Props): ReactNode {
  const { view } = useEditor();
  const known = signatureOf(view, type, value);
  const first = value.children ? [] : [set(path, { type: value.text })];
  const stray = all(value, "params").filter((p) => !known?.params.some((k) => k.name === p.key));
  return (
    <>
      <Name value={value} changes={(name) => renameComponent(view, type, value.key, name)} />
      <Field path={value.children ? [...path, "type"] : path} label="type" />
      <Field path={[...path, "count"]} first={first} hint="one" help="How many there are. Their parameters can use i." />
      <p className="help">{known?.summary} {findType(view, typeName(value)) && "Double-click the box to go in."}</p>
      {known?.params.map((p) => <Field key={p.name} path={[...path, "params", p.name]} first={first} hint={p.default} help={p.help} yaml />)}
      {stray.map((p) => <Field key={p.key} path={[...path, "params", p.key]} yaml />)}
    </>
  );
}

function CouplingForm({ value, path }: Props): ReactNode {
  const [from, to] = ends(value);
  const first = value.children ? [] : [set(path, { from: from.text, to: to.text })];
  return (
    <>
      <Field path={[...path, "from"]} first={first} value={from.text} />
      <Field path={[...path, "to"]} first={first} value={to.text} />
      <Field path={[...path, "delay"]} first={first} hint="0" />
      <Field path={[...path, "map"]} first={first} hint="value" help="An expression over value, which is the message" />
      <Field path={[...path, "for"]} first={first} hint="i in 0..n-1" help="Repeats the coupling" />
    </>
  );
}

function PhaseForm({ type, value, path }: Props): ReactNode {
  const { file, select } = useEditor();
  const { change, made } = addTransition(type, value.key);
  return (
    <>
      <Name value={value} changes={(name) => renamePhase(type, value.key, name)} />
      <Row label="lasts"><Input label="lasts" value={value.text} commit={(advance) => void file.edit(set(path, advance || "inf"))} /></Row>
      <p className="help">A duration such as 2 or exponential(3), or inf to wait for input.</p>
      <p>
        <button onClick={() => void file.edit(change).then((ok) => ok && select(made))}>Add transition</button>{" "}
        <button disabled={all(type.body, "phases")[0] === value} onClick={() => void file.edit({ do: "first", path })}>Start here</button>
      </p>
    </>
  );
}

function TransitionForm({ type, value, path }: Props): ReactNode {
  const phases = keys(all(type.body, "phases"));
  const external = Boolean(at(value, "receive"));
  const sends = new Set([...(external ? [] : keys(all(type.body, "out"))), ...keys(all(value, "send"))]);
  return (
    <>
      <Field path={[...path, "from"]} options={phases} />
      <Field path={[...path, "receive"]} label="trigger" options={["", ...keys(all(type.body, "in"))]} hint="(time is up)" />
      <Field path={[...path, "when"]} hint="always" help="The guard" />
      {[...sends].map((port) => <Field key={port} path={[...path, "send", port]} label={`send ${port}`} hint="nothing" />)}
      {all(value, "do").map((s) => <Field key={s.key} path={[...path, "do", s.key]} label={`do ${Number(s.key) + 1}`} />)}
      {all(value, "do").length === 0 && <Field path={[...path, "do"]} hint="n = n + 1; ..." help="The actions" />}
      <Field path={[...path, "to"]} options={["", ...phases]} hint={external ? "(stay, and keep the time)" : "(the same phase anew)"} />
      <Field path={[...path, "priority"]} hint="0" help="Of those that are enabled, the highest fires" />
    </>
  );
}

const forms = { components: ComponentForm, couplings: CouplingForm, phases: PhaseForm, transitions: TransitionForm };

export function ElementForm({ type, selection: { section, key } }: { type: Type; selection: Selection }): ReactNode {
  const { file, view, select } = useEditor();
  const erase = (): void => (void file.edit(...removeAll(view, type, [{ section, key }])), select());
  const [Form, path, value] = [forms[section], [...type.path, ...pathOf({ section, key })], at(type.body, ...pathOf({ section, key }))!];
  const shownByAField = section === "components" && !value.children;
  return (
    <>
      <h2>{section.slice(0, -1)}<button onClick={erase}>Delete</button></h2>
      <Problems problems={problemsAt(view, type.file, path).filter((p) => p.path.length === path.length && !shownByAField)} />
      <Form type={type} value={value} path={path} />
    </>
  );
}
