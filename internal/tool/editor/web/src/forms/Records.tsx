// The file's records: the kinds of message that have fields.
import { useState, type ReactNode } from "react";
import type { Change, View } from "../api";
import { fresh, keys, set } from "../changes";
import { useEditor } from "../context";
import { all, problemsAt, rootOf } from "../model";
import { Entries, Heading } from "./Entries";
import { erase, Fold, NameField } from "./fields";
import { renameField, renameRecord } from "./renames";
import { plainTypes, recordsOf } from "./scope";

export const fieldTypes = [...plainTypes, ...plainTypes.map((type) => `[${type}]`)];

/** Adds a record, and makes some more changes with its name. */
export function addRecord(view: View, more: (name: string) => Change[]): Change[] {
  const name = fresh("Job", keys(recordsOf(view)));
  return [set(["records", name], { arrived: "float" }), ...more(name)];
}

export function RecordForm({ name }: { name: string }): ReactNode {
  return (
    <>
      <NameField label={`Name of ${name}`} name={name} changes={(view, to) => renameRecord(view, name, to)} />
      <Entries
        title="Fields" noun={`field to ${name}`} of={`${name}.`} path={["records", name]} start="float" needed
        cell={() => ({ options: fieldTypes, notation: "expressions" })} renamed={(view, from, to) => renameField(view, name, from, to)}
        help="A Source fills the fields named arrived and id. A Sink measures from arrived, and a Join matches by id."
      />
    </>
  );
}

export function Records(): ReactNode {
  const { file, view } = useEditor();
  const [added, setAdded] = useState("");
  const own = all(rootOf(view), "records");
  const imported = keys(recordsOf(view).slice(own.length));
  return (
    <section>
      <Heading title="Records" noun="record" add={() => void file.edit((now) => addRecord(now, (name) => (setAdded(name), [])))} />
      {own.map(({ key, children }, i) => (
        <Fold
          key={i} title={<>{key} <small>{keys(children ?? []).join(", ")}</small></>}
          used={key === added || problemsAt(view, file.disk.file, ["records", key]).length > 0}
        >
          <RecordForm name={key} />
          <p><button onClick={() => void file.edit(erase(["records", key]))}>Delete {key}</button></p>
        </Fold>
      ))}
      {imported.length > 0 && <p className="help note">Imported: {imported.join(", ")}</p>}
    </section>
  );
}
