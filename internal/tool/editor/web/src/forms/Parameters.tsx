// What a component gives for the parameters of its type.
import type { ReactNode } from "react";
import type { Change, Param, Path, Value } from "../api";
import { keys } from "../changes";
import { useEditor } from "../context";
import { all, at, findType, text, typeName, type Type } from "../model";
import { Rows, useFiles, usePreview, type Answer, type Preview } from "./data";
import { Field, Fold, OwnProblems, Small, type Expansion, type FieldProps } from "./fields";
import { declared, carriedBy, completions, distributions, findRecord, paramsOfKind, withFields } from "./scope";

/** A component, and what all its fields share. */
export interface Part {
  type: Type;
  value: Value;
  path: Path;
  first: Expansion;
}

interface Props {
  part: Part;
  param: Param;
  table: Answer<Preview>;
}

export function useWords({ type, value }: Part, param?: Param): string[] {
  const { view } = useEditor();
  const place = at(value, "grid") ? ["row", "column"] : at(value, "count") ? ["i"] : [];
  const record = carriedBy(view, type, value);
  const seen = [...(param?.sees ?? []), ...(param?.kind === "fields" && findRecord(view, record) ? ["job"] : [])];
  return [
    ...completions(view, type, at(value, "count") && "i"), ...place,
    ...seen.flatMap((name) => (name === "job" ? withFields(view, name, record) : [name])),
    ...(param?.kind === "formula" ? ["x", "y", "z", "now"] : []),
    ...(param?.kind === "distribution" || param?.sees ? [...distributions, "now"] : []),
  ];
}

/** Puts some keys of a mapping at its start, in their order. */
function leading(path: Path, names: string[]): Change[] {
  return names.toReversed().map((name) => ({ do: "first", path: [...path, name] }));
}

/** A line for each field of the job's record. Those of set take their values in turn, so the file keeps the order that is shown. */
function RecordFields({ part, param, table, record }: Props & { record?: Value }): ReactNode {
  const { file } = useEditor();
  const words = useWords(part, param);
  const path = [...part.path, "params", param.name];
  const [given, fields] = [keys(all(part.value, "params", param.name)), keys(all(record))];
  const names = fields.filter((name) => given.includes(name)).join() === given.join() ? fields : [...new Set([...given, ...fields])];
  function line(name: string, i: number): ReactNode {
    const common = { path: [...path, name], label: `${param.name} ${name}`, caption: name };
    if (param.kind === "columns" && !given.includes(name) && at(part.value, "params", "set", name)) return null;
    if (param.kind === "columns") return <Field key={name} {...common} first={part.first} options={["", ...(table.reply?.headers ?? [])]} open hint="by its name" />;
    const [before, place] = [names.slice(0, i).filter((n) => given.includes(n)), given.indexOf(name)];
    return (
      <Field
        key={name} {...common} first={part.first} notation="expressions" words={words} hint={declared(at(record, name))}
        after={place < 0 && before.length < given.length ? leading(path, [...before, name]) : []}
      >
        {place > 0 && <Small label={`Set ${name} sooner`} onClick={() => void file.edit(...leading(path, [...given.slice(0, place - 1), name]))}>↑</Small>}
      </Field>
    );
  }
  return (
    <>
      <h4>{param.name}</h4>
      <p className="help note">{param.help}{param.kind === "fields" && ". Each line sees those above it, and a text needs quotes."}</p>
      <div className="inset">{names.map(line)}</div>
      <OwnProblems path={path} />
    </>
  );
}

function FileField({ part, param, table, ...field }: Props & FieldProps): ReactNode {
  const isUnit = typeName(part.value) === "FMU";
  const files = useFiles(part.type, isUnit);
  const options = ["", ...files, ...(isUnit ? [] : paramsOfKind(part.type, "string"))];
  return <><Field {...field} options={options} open hint={files.length > 0 ? "Choose a file…" : "The folder has none"} /><Rows answer={table} /></>;
}

function Parameter(props: Props): ReactNode {
  const { view } = useEditor();
  const { part, param, table } = props;
  const { kind = "", choices } = param;
  const given = at(part.value, "params", param.name);
  const record = findRecord(view, carriedBy(view, part.type, part.value));
  const hint = ['""', "[]"].includes(param.default) ? "" : param.default;
  const field = { path: [...part.path, "params", param.name], first: part.first, hint, help: param.help, words: useWords(part, param) };
  const select = (options: string[], of: string): ReactNode => <Field {...field} options={["", ...options, ...paramsOfKind(part.type, of)]} open hint={`(${hint || "default"})`} />;
  if ((kind === "fields" || kind === "columns") && (given ? given.children : record)) return <RecordFields {...props} record={record} />;
  if (!given && (kind === "columns" || (kind === "fields" && !carriedBy(view, part.type, part.value)))) return null;
  if (!given && record && param.name === "column") return null; // each field has its own
  if (kind === "file") return <FileField {...props} {...field} />;
  if (kind === "column" && table.reply) return select(table.reply.headers.filter(Boolean), "string");
  if (choices) return select(choices, "string");
  if (kind === "bool" && !param.sees && !findType(view, typeName(part.value))) return select(["true", "false"], "bool");
  if (kind.startsWith("[")) return <Field {...field} hint={hint || "a list: 1, 2, 3"} notation={kind === "[string]" ? "constant" : "expressions"} />;
  return <Field {...field} words={kind === "bool" ? ["true", "false", ...field.words] : field.words} />;
}

export function Parameters({ part, params }: { part: Part; params: Param[] }): ReactNode {
  const settings = at(part.value, "params");
  const reads = params.some((p) => p.kind === "column") ? params.find((p) => p.kind === "file") : undefined;
  const wanted = params.filter((p) => p.kind === "column").flatMap((p) => text(settings, p.name).split("+")).map((name) => name.trim()).filter(Boolean);
  const table = usePreview(part.type, reads && settings, wanted, reads?.name);
  const fields = (topic?: string): ReactNode => params.filter((p) => p.topic === topic).map((p) => <Parameter key={p.name} part={part} param={p} table={table} />);
  return (
    <>
      {fields()}
      {[...new Set(params.flatMap((p) => p.topic ?? []))].map((topic) => (
        <Fold key={topic} title={topic} used={params.some((p) => p.topic === topic && at(settings, p.name))}>{fields(topic)}</Fold>
      ))}
    </>
  );
}

/** Shows what is given for no parameter, so that it can be emptied. */
export function Strays({ part, known }: { part: Part; known(name: string): boolean }): ReactNode {
  return all(part.value, "params").filter((p) => !known(p.key)).map((p) => <Field key={p.key} path={[...part.path, "params", p.key]} notation="expressions" />);
}
