// The parts that the inspector's forms are made of.
import { useEffect, useRef, useState, type ReactNode } from "react";
import { messageOf, type Change, type Path, type Problem } from "./api";
import { fresh, keys, remove, rename, set } from "./changes";
import { useEditor } from "./context";
import { all, at, problemsAt, severity } from "./model";

interface InputProps {
  label: string;
  value: string;
  hint?: string;
  options?: string[];
  /** It may say that the value was refused. */
  commit(value: string): void | Promise<boolean>;
}

/** Commits on being left, and if it is one line on Enter too. */
export function Input({ label, value, hint, options, commit }: InputProps): ReactNode {
  const [typed, setTyped] = useState(value);
  const committed = useRef(value);
  const revert = (): void => setTyped((committed.current = value));
  useEffect(revert, [value]);
  if (options) {
    return (
      <select aria-label={label} value={value} onChange={(e) => commit(e.target.value)}>
        {[...new Set([...options, value])].map((option) => <option key={option} value={option}>{option || hint}</option>)}
      </select>
    );
  }
  async function finish(): Promise<void> {
    if (typed.trim() !== committed.current.trim() && (await commit((committed.current = typed.trim()))) === false) revert();
  }
  const common = { "aria-label": label, value: typed, placeholder: hint, spellCheck: false, onBlur: finish };
  if (value.includes("\n")) return <textarea {...common} rows={typed.split("\n").length} onChange={(e) => setTyped(e.target.value)} />;
  return <input {...common} onChange={(e) => setTyped(e.target.value)} onKeyDown={(e) => (e.key === "Enter" ? finish() : e.key === "Escape" && revert())} />;
}

/** Returns what carries out a renaming, which may refuse by throwing. It reports whether that was done. */
export function useRename(): (name: string, changes: () => Change[]) => Promise<boolean> {
  const { file, tell } = useEditor();
  return async (name, changes) => {
    try {
      return name !== "" && (await file.edit(...changes()));
    } catch (error) {
      tell(messageOf(error));
      return false;
    }
  };
}

export function Problems({ problems }: { problems: Problem[] }): ReactNode {
  return problems.map((p, i) => <p key={i} className={`problem ${severity([p])}`}>{p.message}</p>);
}

/** Returns the value and the problems at a path, in the file that has the type shown. */
function useAt(path: Path): { value: ReturnType<typeof at>; problems: Problem[] } {
  const { view, level } = useEditor();
  const { file, root } = view.files.find((f) => path[0] === "types" && f.file === level?.type.file) ?? view.files[0]!;
  return { value: at(root, ...path), problems: problemsAt(view, file, path) };
}

export function Row({ label, help, children }: { label: string; help?: string; children: ReactNode }): ReactNode {
  return <label className="field" title={help}><span>{label}</span>{children}</label>;
}

interface FieldProps extends Partial<Omit<InputProps, "commit">> {
  path: Path;
  help?: string;
  /** What is typed is YAML, in which quotes and brackets count. */
  yaml?: boolean;
  /** What must be done before there is a place for the value. */
  first?: Change[];
}

/** Edits the value at a path. Emptying it deletes the value. */
export function Field({ path, label = path.at(-1)!, help, yaml, first = [], ...input }: FieldProps): ReactNode {
  const { file, view } = useEditor();
  const { value, problems } = useAt(path);
  const commit = (typed: string): void => void file.edit(...first, typed === "" ? remove(view, path) : yaml ? { do: "set", path, source: typed } : set(path, typed));
  return (
    <div className={severity(problems)}>
      <Row label={label} help={help}><Input label={label} value={(yaml && value?.source) || (value?.text ?? "")} commit={commit} {...input} /></Row>
      <Problems problems={problems} />
    </div>
  );
}

interface TableProps {
  title: string;
  noun: string;
  path: Path;
  /** The value of a new row, as YAML. */
  start: string;
  yaml?: boolean;
  options?: string[];
  renamed?(from: string, to: string): Change[];
}

/** Edits a mapping of names to values. */
export function Table({ title, noun, path, start, yaml, options, renamed = (from, to) => [rename([...path, from], to)] }: TableProps): ReactNode {
  const { file, view } = useEditor();
  const { value, problems } = useAt(path);
  const attempt = useRename();
  const add = (): void => void file.edit({ do: "set", path: [...path, fresh(noun, keys(all(value)))], source: start });
  return (
    <section>
      <h3>{title}<button aria-label={`Add ${noun}`} title={`Add ${noun}`} onClick={add}>+</button></h3>
      {all(value).map((row, i) => {
        const own = problems.filter((p) => p.path[path.length] === row.key);
        const here = [...path, row.key];
        return (
          <div key={i} className={severity(own)}>
            <div className="pair">
              <Input label={`Name of ${row.key}`} value={row.key} commit={(name) => attempt(name, () => renamed(row.key, name))} />
              <Input
                label={`Value of ${row.key}`} value={(yaml && row.source) || row.text} options={options}
                commit={(typed) => void file.edit(yaml ? { do: "set", path: here, source: typed } : set(here, typed))}
              />
              <button aria-label={`Delete ${row.key}`} title="Delete" onClick={() => void file.edit(remove(view, here))}>×</button>
            </div>
            <Problems problems={own} />
          </div>
        );
      })}
    </section>
  );
}
