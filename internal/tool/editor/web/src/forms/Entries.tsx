// Edits a mapping whose keys are names that the user chooses.
import { useRef, type ReactNode } from "react";
import type { Change, Path, Value, View } from "../api";
import { fresh, keys, rename } from "../changes";
import { useEditor } from "../context";
import { all, rootOf, severity } from "../model";
import { Cell, erase, Input, OwnProblems, Problems, Small, useAt, useRename, type FieldProps } from "./fields";

export interface Adder {
  add(noun: string, changes: (name: string) => Change[], taken: (view: View) => string[]): void;
  /** Says whether a name is the one that has just been added, and so is to be typed over. */
  isNew(name: string): boolean;
}

export function useAdder(): Adder {
  const { file } = useEditor();
  const added = useRef("");
  return {
    add: (noun, changes, taken) => void file.edit((view) => changes((added.current = fresh(noun, taken(view))))),
    isNew: (name) => name === added.current,
  };
}

export function Heading({ title, noun, add }: { title: string; noun: string; add(): void }): ReactNode {
  return <h3>{title}<Small label={`Add ${noun}`} onClick={add}>+</Small></h3>;
}

export function Name({ name, of = "", isNew, changes }: { name: string; of?: string; isNew?: boolean; changes(view: View, to: string): Change[] }): ReactNode {
  const attempt = useRename();
  return <Input label={`Name of ${of}${name}`} value={name} fresh={isNew} commit={(to) => attempt(to, (view) => changes(view, to))} />;
}

interface Props {
  title: string;
  noun: string;
  path: Path;
  /** The value of a new entry, as YAML. */
  start: string;
  help?: string;
  /** What comes before an entry's name in its labels, where the name alone could mean several. */
  of?: string;
  /** The last entry cannot be deleted. */
  needed?: boolean;
  renamed?(view: View, from: string, to: string): Change[];
  cell?(entry: Value): Partial<FieldProps>;
  /** What follows an entry's value, and what stands below it. */
  beside?(entry: Value): ReactNode;
  below?(entry: Value): ReactNode;
}

export function Entries({ title, noun, path, start, help, of = "", needed, renamed = (_, from, to) => [rename([...path, from], to)], cell, beside, below }: Props): ReactNode {
  const { file } = useEditor();
  const { value, problems } = useAt(path);
  const { add, isNew } = useAdder();
  const entries = all(value);
  return (
    <section>
      <Heading title={title} noun={noun} add={() => add(noun.split(" ")[0]!, (name) => [{ do: "set", path: [...path, name], source: start }], (view) => keys(all(rootOf(view), ...path)))} />
      {entries.map((entry, i) => {
        const own = problems.filter((p) => p.path[path.length] === entry.key);
        const here = [...path, entry.key];
        return (
          <div key={i} className={severity(own)}>
            <div className="pair entry">
              <Name name={entry.key} of={of} isNew={isNew(entry.key)} changes={(view, to) => renamed(view, entry.key, to)} />
              <Cell path={here} label={`Value of ${of}${entry.key}`} needed {...cell?.(entry)} />
              {beside?.(entry)}
              {(!needed || entries.length > 1) && <Small label={`Delete ${of}${entry.key}`} onClick={() => void file.edit(erase(here))}>×</Small>}
            </div>
            {below?.(entry)}
            <Problems problems={own} />
          </div>
        );
      })}
      {help && entries.length > 0 && <p className="help note">{help}</p>}
      <OwnProblems path={path} />
    </section>
  );
}
