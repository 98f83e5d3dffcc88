// The form of the type that is shown, and of the model as a whole.
import { useState, type ReactNode } from "react";
import { call, messageOf } from "./api";
import { useEditor } from "./context";
import { Field, Input, Problems, Row, Table, useRename } from "./fields";
import { problemsAt, rootOf, text, typesOf, type Type } from "./model";
import { renamePort, renameType } from "./renames";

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

export function TypeForm({ type }: { type: Type }): ReactNode {
  const { file, view, trail, visit } = useEditor();
  const { path, machine, name } = type;
  const portTypes = ["int", "float", "bool", "string", ...(machine ? [] : ["signal"])];
  const attempt = useRename();
  const renamed = (to: string): Promise<boolean> =>
    attempt(to, () => renameType(view, type, to)).then((ok) => (ok && trail.root === name && visit({ ...trail, root: to }), ok));
  if (type.equations) return <><h2>equation type</h2><Problems problems={problemsAt(view, type.file, path)} /><Export type={type} /></>;
  return (
    <>
      <h2>
        {machine ? "state machine" : "coupled type"}
        {text(rootOf(view), "top") !== name && <button onClick={() => void file.edit({ do: "delete", path })}>Delete type</button>}
      </h2>
      <Problems problems={problemsAt(view, type.file, path).filter((p) => p.path.length === path.length)} />
      <Row label="name"><Input label="name" value={name} commit={renamed} /></Row>
      <Field path={[...path, "description"]} />
      <Table title="Parameters" noun="parameter" path={[...path, "params"]} start="1.0" yaml />
      {(["in", "out"] as const).map((side) => (
        <Table
          key={side} title={side === "in" ? "Inputs" : "Outputs"} noun={`${side}put`} path={[...path, side]} start="int" options={portTypes}
          renamed={(from, to) => renamePort(view, type, side, from, to)}
        />
      ))}
      {machine && <Table title="Variables" noun="variable" path={[...path, "vars"]} start="0" yaml />}
      <section>
        <h3>At the same time</h3>
        {machine && <Field path={[...path, "ties"]} options={["", "random"]} hint="first" help="Which of several enabled transitions fires" />}
        {machine && <Field path={[...path, "confluent"]} options={["", "external-first"]} hint="internal-first" />}
        {!machine && <Field path={[...path, "select"]} hint="[first, second]" help="The order of components in Classic DEVS" yaml />}
      </section>
      <Export type={type} />
    </>
  );
}

export function ModelForm(): ReactNode {
  const { view } = useEditor();
  return (
    <>
      <h2>model</h2>
      <Field path={["top"]} options={["", ...typesOf(view).map((t) => t.name)]} hint="(none: a library)" />
      <Field path={["until"]} hint="no event is left" />
      <Field path={["resolution"]} hint="times are not rounded" />
      <Table title="Results" noun="result" path={["results"]} start="now" />
    </>
  );
}
