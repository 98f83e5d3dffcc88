// The tables that a coupled type reads while it is built.
import { useState, type ReactNode } from "react";
import { call, messageOf, type Change, type Path, type Value } from "../api";
import { fresh, keys, set } from "../changes";
import { useEditor } from "../context";
import { all, at, problemsAt, rootOf, text, type Type } from "../model";
import { Rows, useFiles, usePreview, type Column, type Preview } from "./data";
import { Entries } from "./Entries";
import { isName } from "./expressions";
import { Cell, erase, Field, Fold, Input, NameField, OwnProblems, Row, Small } from "./fields";
import { declare } from "./notation";
import { fieldTypes } from "./Records";
import { renameColumn, renameValue } from "./renames";
import { declared, ownNames, paramsOfKind } from "./scope";

function read(table: Path, { name, type, header, by }: Column): Change[] {
  return declare([...table, "columns", name], type, { header, by });
}

function TableForm({ type, table, files }: { type: Type; table: Value; files: string[] }): ReactNode {
  const { file, view } = useEditor();
  const [detailed, setDetailed] = useState<string>();
  const path = [...type.path, "tables", table.key];
  const columns = all(table, "columns");
  const headerOf = (column: Value): string => text(column, "header") || column.key;
  const answer = usePreview(type, table, columns.map((c) => headerOf(c) + (declared(c).startsWith("[") ? "[]" : "")));
  const headers = answer.reply?.headers.filter(Boolean) ?? [];
  const unread = answer.reply?.columns.filter((c) => !columns.some((given) => given.key === c.name || [c.name, c.header].includes(headerOf(given)))) ?? [];
  const logged = (name: string): string[] => ["", ...(view.blocks.find((b) => b.name === "Stream")?.params.find((p) => p.name === name)?.choices ?? [])];
  const isLong = (column: Value): boolean => Boolean(column.children && !column.list);
  function details(column: Value): ReactNode {
    const here = [...path, "columns", column.key];
    const setting = (key: string, hint: string, options: string[]): ReactNode => (
      <Row label={key}>
        <Cell
          path={[...here, key]} label={`${key} of ${table.key}.${column.key}`} hint={hint} options={["", ...options]} open
          first={(now) => (isLong(at(rootOf(now), ...here)!) ? [] : declare(here, declared(column), { [key]: column.key }))}
        />
      </Row>
    );
    return (
      <div className="inset">
        {(detailed === column.key || at(column, "header")) && setting("header", "by its name", headers)}
        {((detailed === column.key && declared(column).startsWith("[")) || at(column, "by")) && setting("by", "the file's order", headers)}
      </div>
    );
  }
  return (
    <>
      <NameField label={`Name of ${table.key}`} name={table.key} changes={(now, to) => renameValue(now, type, "tables", table.key, to)} />
      <Field path={[...path, "file"]} label={`file of ${table.key}`} caption="file" options={[...files, ...paramsOfKind(type, "string")]} open needed />
      <Rows answer={answer} />
      <Entries
        title="Columns" noun={`column to ${table.key}`} of={`${table.key}.`} path={[...path, "columns"]} start="float" needed
        renamed={(now, from, to) => renameColumn(now, type, table.key, from, to)} below={details}
        cell={(c) => ({ path: [...path, "columns", c.key, ...(isLong(c) ? ["type"] : [])], options: fieldTypes.filter((t) => t !== "[bool]"), notation: "expressions" })}
        beside={(c) => <Small label={`More about ${table.key}.${c.key}`} onClick={() => setDetailed(detailed === c.key ? undefined : c.key)}>…</Small>}
        help={`Write len(${table.key}) for the number of rows, ${table.key}[i].${columns[0]?.key} for a cell, and ${table.key}.${columns[0]?.key} for a column. A list takes all the columns that start with its name.`}
      />
      {unread.length > 0 && (
        <div className="pair">
          <Input
            label={`Read into ${table.key}`} value="" hint="Read another column…" options={["", ...unread.map((c) => c.name)]}
            commit={(name) => file.edit(...read(path, unread.find((c) => c.name === name)!))}
          />
        </div>
      )}
      <Fold title="How the file is written" used={["sheet", "decimal", "unit"].some((key) => at(table, key))}>
        <Field path={[...path, "sheet"]} label={`sheet of ${table.key}`} caption="sheet" help="the sheet of a workbook, where several could be meant" />
        <Field path={[...path, "decimal"]} label={`decimal of ${table.key}`} caption="decimal" options={logged("decimal")} open hint="as the file shows" />
        <Field path={[...path, "unit"]} label={`unit of ${table.key}`} caption="unit" options={logged("unit")} open hint="none" help="the model's unit of time, to which lengths of time are converted" />
      </Fold>
      <OwnProblems path={path} />
      <p><button onClick={() => void file.edit(erase(path))}>Delete {table.key}</button></p>
    </>
  );
}

export function Tables({ type }: { type: Type }): ReactNode {
  const { file, view, tell } = useEditor();
  const [added, setAdded] = useState("");
  const files = useFiles(type);
  async function add(name: string): Promise<boolean> {
    // Without a look at the file, its form can still be given a sheet and columns.
    let trouble = "";
    const found = await call<Preview>("table", { file: type.file, name }).then((p) => p.columns.filter((c) => !c.gaps), (error) => ((trouble = messageOf(error)), []));
    const stem = name.replace(/^.*\/|\.[^.]*$/g, "").replace(/[^\p{L}\p{N}]+/gu, "_");
    const key = fresh(isName(stem) ? stem : "table", [...ownNames(type), ...keys(all(type.body, "components"))]);
    const path = [...type.path, "tables", key];
    setAdded(key);
    const done = await file.edit(set([...path, "file"], name), ...(found.length > 0 ? found : [{ name: "column", type: "float" }]).flatMap((c) => read(path, c)));
    if (done) tell(trouble);
    return done;
  }
  return (
    <section>
      <h3>Tables</h3>
      {all(type.body, "tables").map((table, i) => (
        <Fold key={i} title={<>{table.key} <small>{text(table, "file")}</small></>} used={table.key === added || problemsAt(view, type.file, [...type.path, "tables", table.key]).length > 0}>
          <TableForm type={type} table={table} files={files} />
        </Fold>
      ))}
      <div className="pair">
        <Input label="Add table" value="" hint={files.length > 0 ? "Add a table from a file…" : "The folder has no table"} options={["", ...files]} commit={add} />
      </div>
    </section>
  );
}
