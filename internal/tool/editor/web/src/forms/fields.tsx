// The parts that all forms are made of.
import "./forms.css";
import { useEffect, useId, useRef, useState, type KeyboardEvent, type ReactNode } from "react";
import type { Change, Path, Problem, Value, View } from "../api";
import { remove, set } from "../changes";
import { useEditor } from "../context";
import { all, at, problemsAt, rootOf, severity } from "../model";
import { entered, shown, type Notation } from "./notation";

export interface InputProps {
  label: string;
  value: string;
  hint?: string;
  help?: string;
  /** These make it a select. With open, anything else can be typed too. */
  options?: string[];
  open?: boolean;
  /** What it offers to complete the last word with. */
  words?: string[];
  /** It takes the focus when it appears. */
  fresh?: boolean;
  /** It may say that the value was refused. */
  commit(value: string): void | Promise<boolean>;
}

/** A browser matches whole texts, so each offer repeats what comes before the last word. */
function offers(typed: string, words: string[]): string[] {
  const last = /[\p{L}\p{N}_.]*$/u.exec(typed)![0];
  const before = typed.slice(0, typed.length - last.length);
  if (last === "" && /[)\]"]$/.test(typed)) return [];
  return [...new Set(words)].filter((word) => word.startsWith(last) && word !== last).slice(0, 60).map((word) => before + word);
}

/** Commits on being left, and if it is one line on Enter too. */
function Text({ label, value, hint, help, words = [], fresh, commit, left }: InputProps & { left?(): void }): ReactNode {
  const [typed, setTyped] = useState(value);
  const [focused, setFocused] = useState(false);
  const committed = useRef(value);
  const element = useRef<HTMLInputElement>(null);
  const list = useId();
  const revert = (): void => setTyped((committed.current = value));
  useEffect(revert, [value]);
  useEffect(() => void (fresh && (element.current?.focus(), element.current?.select())), []);
  async function finish(): Promise<void> {
    if (typed.trim() !== committed.current.trim() && (await commit((committed.current = typed.trim()))) === false) revert();
  }
  const common = { "aria-label": label, "aria-description": help, value: typed, placeholder: hint, spellCheck: false };
  if (value.includes("\n")) return <textarea {...common} rows={typed.split("\n").length} onChange={(e) => setTyped(e.target.value)} onBlur={finish} />;
  return (
    <>
      <input
        {...common} ref={element} className={typed.length > 19 ? "long" : typed.length > 14 ? "longish" : undefined} title={typed} autoComplete="off" list={words.length > 0 ? list : undefined} onChange={(e) => setTyped(e.target.value)}
        onKeyDown={(e) => (e.key === "Enter" ? finish() : e.key === "Escape" && revert())}
        onFocus={() => setFocused(true)} onBlur={() => (setFocused(false), void finish().then(left))}
      />
      {words.length > 0 && <datalist id={list}>{focused && offers(typed, words).map((offer) => <option key={offer} value={offer} />)}</datalist>}
    </>
  );
}

/** A closed select would make a change at each key on the way to the choice. */
function openList(e: KeyboardEvent<HTMLSelectElement>): void {
  if (e.ctrlKey || e.metaKey || e.altKey || !/^(Arrow.*|\S)$/.test(e.key)) return;
  e.preventDefault();
  e.currentTarget.showPicker();
}

const other = "Something else…";

export function Input(props: InputProps): ReactNode {
  const { label, value, hint, help, options, open, words = [], commit } = props;
  const [typing, setTyping] = useState(false);
  if (!options) return <Text {...props} />;
  if (typing || (open && !options.includes(value))) return <Text {...props} words={[...options.filter(Boolean), ...words]} fresh={typing} left={() => setTyping(false)} />;
  return (
    <select
      aria-label={label} aria-description={help} className={value ? "" : "unset"} value={value}
      onKeyDown={openList} onChange={(e) => (open && e.target.value === other ? setTyping(true) : commit(e.target.value))}
    >
      {[...new Set([...options, value, ...(open ? [other] : [])])].map((option) => <option key={option} value={option}>{option || hint}</option>)}
    </select>
  );
}

/** Returns what carries out a renaming, which may refuse by throwing. It reports whether that was done. */
export function useRename(): (name: string, changes: (view: View) => Change[]) => Promise<boolean> {
  const { file } = useEditor();
  return async (name, changes) => name !== "" && file.edit(changes);
}

export function Problems({ problems }: { problems: Problem[] }): ReactNode {
  return problems.map((p, i) => <p key={i} className={`problem ${severity([p])}`}>{p.message}</p>);
}

/** Returns the value and the problems at a path, in the file that has the type shown. */
export function useAt(path: Path): { value?: Value; problems: Problem[] } {
  const { view, level } = useEditor();
  const { file, root } = view.files.find((f) => path[0] === "types" && f.file === level?.type.file) ?? view.files[0]!;
  return { value: at(root, ...path), problems: problemsAt(view, file, path) };
}

/** Shows the problems of a value itself, and of those of its keys that have no field. */
export function OwnProblems({ path, fields }: { path: Path; fields?: string[] }): ReactNode {
  return <Problems problems={useAt(path).problems.filter((p) => p.path.length === path.length || (fields && !fields.includes(p.path[path.length]!)))} />;
}

export function Row({ label, help, children }: { label: string; help?: string; children: ReactNode }): ReactNode {
  return <><div className="field"><span aria-hidden>{label}</span>{children}</div>{help && <p className="help note">{help}</p>}</>;
}

/** Gives the changes that turn a value from its short form to the long one, if it is still short when their turn comes. */
export type Expansion = (view: View) => Change[];

export function expansion(path: Path, long: (short: Value) => object): Expansion {
  return (view) => {
    const value = at(rootOf(view), ...path);
    return value && !value.children ? [set(path, long(value))] : [];
  };
}

/** Deletes values, with each list, mapping or group of couplings that this would leave empty. */
export function erase(...paths: Path[]): (view: View) => Change[] {
  return (view) => paths.filter((path) => at(rootOf(view), ...path)).map(function outermost(path): Change {
    const [parent, key] = [path.slice(0, -1), path.at(-2) ?? ""];
    if (all(rootOf(view), ...parent).length > 1) return remove(view, path);
    if (key === "couplings" && parent.length > 3) return outermost(parent.slice(0, -1));
    return ["set", "columns", "outputs", "do", "for", "events", "tables", "records"].includes(key) ? outermost(parent) : remove(view, path);
  });
}

export interface FieldProps extends Partial<Omit<InputProps, "commit">> {
  path: Path;
  /** What it is called on the page, if the label says more. */
  caption?: string;
  notation?: Notation;
  /** It cannot be emptied. */
  needed?: boolean;
  /** What must be done before there is a place for the value, and after it has one. */
  first?: Expansion;
  after?: Change[];
  children?: ReactNode;
}

/** Edits the value at a path, with no caption. Emptying it deletes the value. */
export function Cell({ path, label = path.at(-1)!, notation, needed, first, after = [], caption: _, children: __, ...input }: FieldProps): ReactNode {
  const { file } = useEditor();
  const { value } = useAt(path);
  // A line cannot hold a mapping, so typing over one would mangle it.
  if (value?.children && !value.list) return <input aria-label={label} readOnly value={shown(value)} title="A mapping is not wanted here: mend it under Source" />;
  const way = value?.list && (notation ?? "text") === "text" ? "expressions" : notation;
  const commit = async (typed: string): Promise<boolean> =>
    typed === "" ? !needed && file.edit(erase(path)) : file.edit(...(first ? [first] : []), entered(path, typed, way), ...after);
  return <Input label={label} value={shown(value, way)} commit={commit} {...input} />;
}

export function Field(props: FieldProps): ReactNode {
  const { value, problems } = useAt(props.path);
  return (
    <div className={severity(problems)}>
      <Row label={props.caption ?? props.label ?? props.path.at(-1)!} help={props.help}><Cell {...props} />{props.children}</Row>
      {value?.alias && <p className="help note">This follows an anchor. A value typed here takes its place.</p>}
      <Problems problems={problems} />
    </div>
  );
}

/** Edits one text, or each of a list of them. */
export function Lines(props: FieldProps): ReactNode {
  const { path, label = path.at(-1)!, caption = label, help } = props;
  const lines = useAt(path).value?.children;
  if (!lines) return <Field {...props} />;
  return lines.map((line, i) => (
    <Field key={i} {...props} path={[...path, line.key]} label={`${label} ${i + 1}`} caption={`${caption} ${i + 1}`} help={i === lines.length - 1 ? help : undefined} />
  ));
}

export function NameField({ label = "name", name, changes, done }: { label?: string; name: string; changes(view: View, to: string): Change[]; done?(to: string): void }): ReactNode {
  const attempt = useRename();
  const commit = (to: string): Promise<boolean> => attempt(to, (view) => changes(view, to)).then((ok) => (ok && done?.(to), ok));
  return <Row label="name"><Input label={label} value={name} commit={commit} /></Row>;
}

/** Hides what is seldom needed. It opens by itself when it comes to be in use. */
export function Fold({ title, used = false, children }: { title: ReactNode; used?: boolean; children: ReactNode }): ReactNode {
  const [open, setOpen] = useState(used);
  useEffect(() => void (used && setOpen(true)), [used]);
  return <details className="fold" open={open} onToggle={(e) => e.target === e.currentTarget && setOpen(e.currentTarget.open)}><summary>{title}</summary>{open && children}</details>;
}

export function Small({ label, onClick, children }: { label: string; onClick(): void; children: ReactNode }): ReactNode {
  return <button className="small" aria-label={label} title={label} onClick={onClick}>{children}</button>;
}
