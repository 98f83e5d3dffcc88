// The form of the type that is shown.
import { useState, type ReactNode } from "react";
import { call, messageOf } from "../api";
import { keys } from "../changes";
import { useEditor } from "../context";
import { all, at, rootOf, text, type Type } from "../model";
import { Entries } from "./Entries";
import { Field, Fold, NameField, OwnProblems } from "./fields";
import { Ports } from "./Ports";
import { renameType, renameValue } from "./renames";
import { isAtomic, paramsOfKind, plainTypes, recordsOf } from "./scope";
import { Tables } from "./Tables";

function Export({ type }: { type: Type }): ReactNode {
  const { file, tell } = useEditor();
  const [library, setLibrary] = useState("library.yaml");
  async function save(): Promise<void> {
    try {
      const copied = await call<string[]>("export", { ...(await file.settled()), type: type.name, library });
      await file.edit(); // which lists the folder anew
      tell(`${library} now has ${copied.join(", ")}. Other files can import it.`);
    } catch (error) {
      tell(messageOf(error));
    }
  }
  return (
    <section>
      <h3>Library</h3>
      <div className="pair">
        <input aria-label="Library file" value={library} onChange={(e) => setLibrary(e.target.value)} />
        <button onClick={() => void save()}>Save type to it</button>
      </div>
    </section>
  );
}

const methods = ["explicit", "implicit", "qss1", "qss2", "qss3", "liqss1", "liqss2"];

function Accuracy({ type }: { type: Type }): ReactNode {
  const words = paramsOfKind(type, "float");
  return (
    <section>
      <h3>Solver</h3>
      <Field path={[...type.path, "method"]} options={["", ...methods, ...paramsOfKind(type, "string")]} hint="(auto)" help="auto is explicit, and implicit while the system is stiff" />
      <Field path={[...type.path, "quantum"]} hint="1e-6, or the model's" words={words} help="the relative error allowed" />
      <Field path={[...type.path, "absolute"]} words={words} help="an error that never matters" />
    </section>
  );
}

function Ties({ type: { path, body, machine } }: { type: Type }): ReactNode {
  return (
    <Fold title="At the same time" used={["ties", "confluent", "select"].some((key) => at(body, key))}>
      {machine && <Field path={[...path, "ties"]} options={["", "random"]} hint="(first)" help="which fires of several transitions that can" />}
      {machine && <Field path={[...path, "confluent"]} options={["", "external-first"]} hint="(internal-first)" help="what goes first if a message comes just as the time is up" />}
      {!machine && <Field path={[...path, "select"]} hint="first, second" notation="expressions" words={keys(all(body, "components"))} help="the order of components in Classic DEVS" />}
    </Fold>
  );
}

export function TypeForm({ type }: { type: Type }): ReactNode {
  const { file, view, trail, visit } = useEditor();
  const { path, name } = type;
  const records = keys(recordsOf(view));
  const starts = ["0", "0.0", "false", '""', ...records, ...[...plainTypes, ...records].map((element) => `[${element}]`), ...keys(all(type.body, "params"))];
  return (
    <>
      <h2>
        {type.equations ? "equation type" : type.machine ? "state machine" : "coupled type"}
        {text(rootOf(view), "top") !== name && <button onClick={() => void file.edit({ do: "delete", path })}>Delete type</button>}
      </h2>
      <OwnProblems path={path} />
      <NameField name={name} changes={(now, to) => renameType(now, type, to)} done={(to) => trail.root === name && visit({ ...trail, root: to })} />
      <Field path={[...path, "description"]} caption="about" />
      <Entries
        title="Parameters" noun="parameter" path={[...path, "params"]} start="1.0" cell={() => ({ notation: "constant" })}
        renamed={(now, from, to) => renameValue(now, type, "params", from, to)}
        help="The default gives the type: 2 is an int, 2.0 a float, and [1, 2] a list. It may also be true, false or a text."
      />
      <Ports type={type} side="in" />
      <Ports type={type} side="out" />
      {isAtomic(type) ? (
        <Entries
          title="Variables" noun="variable" path={[...path, "vars"]} start="0" cell={() => ({ notation: "expressions", words: starts })}
          renamed={(now, from, to) => renameValue(now, type, "vars", from, to)}
          help={`The first value gives the type: 0, 0.0, false, "text", a record's name, or [float] for an empty list.`}
        />
      ) : <Tables type={type} />}
      {type.equations ? <Accuracy type={type} /> : <Ties type={type} />}
      <Export type={type} />
    </>
  );
}
