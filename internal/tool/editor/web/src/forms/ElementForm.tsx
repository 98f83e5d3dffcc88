// The form of a component, a coupling, a phase or a transition.
import type { ReactNode } from "react";
import type { Path, Value } from "../api";
import { removeAll } from "../changes";
import { useEditor } from "../context";
import { at, type Type } from "../model";
import { pathOf, type Selection } from "../place";
import { ComponentForm } from "./ComponentForm";
import { CouplingForm } from "./CouplingForm";
import { PhaseForm, TransitionForm } from "./MachineForms";

export interface ElementProps {
  type: Type;
  value: Value;
  path: Path;
}

const forms = { components: ComponentForm, couplings: CouplingForm, phases: PhaseForm, transitions: TransitionForm };

export function ElementForm({ type, selection: { section, key } }: { type: Type; selection: Selection }): ReactNode {
  const { file, view, select } = useEditor();
  const erase = (): void => (void file.edit(...removeAll(view, type, [{ section, key }])), select());
  const [Form, path, value] = [forms[section], [...type.path, ...pathOf({ section, key })], at(type.body, ...pathOf({ section, key }))!];
  return (
    <>
      <h2>{section.slice(0, -1)}<button onClick={erase}>Delete</button></h2>
      <Form type={type} value={value} path={path} />
    </>
  );
}
