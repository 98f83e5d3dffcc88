// The forms of a phase and of a transition.
import type { ReactNode } from "react";
import { addTransition, keys, set } from "../changes";
import { useEditor } from "../context";
import { all, at, items } from "../model";
import { Actions, actionWords, receivable } from "./Actions";
import type { ElementProps } from "./ElementForm";
import { erase, Field, Input, NameField, OwnProblems, Problems, Row, useAt } from "./fields";
import { renamePhase } from "./renames";

export function PhaseForm({ type, value, path }: ElementProps): ReactNode {
  const { file, view, select } = useEditor();
  const { change, made } = addTransition(type, value.key);
  return (
    <>
      <OwnProblems path={path} />
      <NameField name={value.key} changes={(now, to) => renamePhase(now, type, value.key, to)} done={(key) => select({ section: "phases", key })} />
      <Row label="lasts" help="a duration such as 2 or exponential(3), or inf to wait for input">
        <Input label="lasts" value={value.text} words={["inf", ...actionWords(view, type)]} commit={(advance) => file.edit(set(path, advance || "inf"))} />
      </Row>
      <p>
        <button onClick={() => void file.edit(change).then((ok) => ok && select(made))}>Add transition</button>{" "}
        <button disabled={all(type.body, "phases")[0] === value} onClick={() => void file.edit({ do: "first", path })}>Start here</button>
      </p>
    </>
  );
}

const [any, several] = ["(any phase)", "(several phases)"];

/** One phase, any, or a list of them. */
function From({ phases, path }: { phases: string[]; path: string[] }): ReactNode {
  const { file } = useEditor();
  const { value, problems } = useAt(path);
  const listed = items(value);
  const star = value?.text === "*" && !phases.includes("*");
  function commit(chosen: string): Promise<boolean> {
    if (chosen !== several) return file.edit(set(path, chosen === any ? "*" : chosen));
    return file.edit({ do: "set", path, source: "[]" }, ...(star || !value ? phases : [value.text]).map((phase) => ({ do: "append", path, value: phase }) as const));
  }
  function box(phase: string): ReactNode {
    const item = listed.find((i) => i.text === phase);
    const toggle = (): void => void file.edit(item ? erase([...path, item.key]) : { do: "append", path, value: phase });
    return <label key={phase} className="check"><input type="checkbox" aria-label={`from ${phase}`} checked={Boolean(item)} disabled={item && listed.length === 1} onChange={toggle} />{phase}</label>;
  }
  return (
    <>
      <Row label="from"><Input label="from" value={value?.list ? several : star ? any : (value?.text ?? "")} options={[...phases, any, several]} commit={commit} /></Row>
      {value?.list && <div className="inset">{[...new Set([...phases, ...listed.map((i) => i.text)])].map(box)}</div>}
      <Problems problems={problems} />
    </>
  );
}

export function TransitionForm({ type, value, path }: ElementProps): ReactNode {
  const { view } = useEditor();
  const phases = keys(all(type.body, "phases"));
  const external = Boolean(at(value, "receive"));
  return (
    <>
      <OwnProblems path={path} fields={["from", "receive", "when", "send", "do", "to", "priority"]} />
      <From phases={phases} path={[...path, "from"]} />
      <Field path={[...path, "receive"]} label="trigger" options={["", ...receivable(type)]} hint="(time is up)" help={external ? "The port's name stands for the message." : undefined} />
      <Field path={[...path, "when"]} hint="always" words={actionWords(view, type, value)} help="It fires only if this holds." />
      <OwnProblems path={[...path, "send"]} />
      <Actions type={type} value={value} path={path} sends={!external} />
      <Field path={[...path, "to"]} options={["", ...phases]} hint={external ? "(stay)" : "(the same anew)"} help={external ? "If it stays, its time is up when it would have been." : undefined} />
      <Field path={[...path, "priority"]} hint="0" help="Of those that can fire, the highest does." />
    </>
  );
}
