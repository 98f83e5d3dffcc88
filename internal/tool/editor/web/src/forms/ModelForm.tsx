// The form of the model as a whole: how it is run, what it reports, and its records.
import type { ReactNode } from "react";
import { useEditor } from "../context";
import { at, rootOf, typesOf } from "../model";
import { Entries } from "./Entries";
import { Field, Fold } from "./fields";
import { Records } from "./Records";
import { completions, readings, topOf } from "./scope";

export function ModelForm(): ReactNode {
  const { view } = useEditor();
  const words = completions(view, topOf(view));
  const readable = [...readings(view), ...words, "now"];
  return (
    <>
      <h2>model</h2>
      <Field path={["description"]} label="model description" caption="about" />
      <Field path={["top"]} options={["", ...typesOf(view).map((t) => t.name)]} hint="(none: a library)" />
      <Field path={["until"]} hint="no event is left" words={words} />
      <Field path={["warmup"]} hint="none" words={words} />
      <Fold title="Rounding and accuracy" used={["resolution", "quantum", "absolute"].some((key) => at(rootOf(view), key))}>
        <Field path={["resolution"]} hint="times are not rounded" words={words} help="Each time is rounded to a multiple of it." />
        <Field path={["quantum"]} label="model quantum" caption="quantum" words={words} help="the relative error of all that is continuous, unless it sets its own" />
        <Field path={["absolute"]} label="model absolute" caption="absolute" words={words} help="likewise, the error that never matters" />
      </Fold>
      <Entries title="Results" noun="result" path={["results"]} start="now" cell={() => ({ words: readable })} />
      <Records />
    </>
  );
}
