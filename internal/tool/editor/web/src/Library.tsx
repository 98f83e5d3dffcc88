// The types that can be added: the file's own, those that it imports, and the blocks.
import type { ReactNode } from "react";
import type { Change } from "./api";
import { componentName, fresh, remove, set } from "./changes";
import { useEditor } from "./context";
import { at, items, problemsAt, rootOf, severity, text, typesOf } from "./model";
import { trailTo } from "./place";

export const dragged = "application/x-dxex-type";

/** Returns what adds a component to the type that is shown, if that can have any. */
export function useAddComponent(): ((type: string, ...before: Change[]) => Promise<string | undefined>) | undefined {
  const { file, level, select } = useEditor();
  if (!level?.type.own || level.type.machine || level.type.equations) return undefined;
  return async (type, ...before) => {
    const key = componentName(level.type, type);
    if (!(await file.edit(...before, set([...level.type.path, "components", key], type)))) return undefined;
    select({ section: "components", key });
    return key;
  };
}

function Entry({ name, help, status = "", open }: { name: string; help: string; status?: string; open?(): void }): ReactNode {
  const add = useAddComponent();
  const itself = useEditor().level?.type.name === name;
  return (
    <li className={`${status} ${itself ? "chosen" : ""}`} title={help} draggable={Boolean(add) && !itself} onDragStart={(e) => e.dataTransfer.setData(dragged, name)}>
      {open ? <a href="#" draggable={false} onClick={(e) => (e.preventDefault(), open())}>{name}</a> : <span>{name}</span>}
      <button aria-label={`Add ${name}`} title="Add to the diagram" disabled={!add || itself} onClick={() => void add?.(name)}>+</button>
    </li>
  );
}

/** Writes the path of one file of the folder as another would. */
function relative(from: string, to: string): string {
  const [folders, rest] = [from.split("/").slice(0, -1), to.split("/")];
  while (folders.length > 0 && folders[0] === rest[0]) [folders, rest].forEach((list) => list.shift());
  return [...folders.map(() => ".."), ...rest].join("/");
}

function Imports(): ReactNode {
  const { file, view } = useEditor();
  const imports = at(rootOf(view), "import");
  const others = view.folder.filter((name) => !view.files.some((f) => f.file === name));
  return (
    <>
      <ul>
        {items(imports).map((entry) => (
          <li key={entry.key}>
            <span>{entry.text}</span>
            <button aria-label={`Stop importing ${entry.text}`} onClick={() => void file.edit(remove(view, imports?.list ? ["import", entry.key] : ["import"]))}>×</button>
          </li>
        ))}
      </ul>
      <select aria-label="Import" value="" onChange={(e) => void file.edit({ do: "append", path: ["import"], value: relative(file.disk.file, e.target.value) })}>
        <option value="">{others.length > 0 ? "Import a file…" : "No file to import"}</option>
        {others.map((name) => <option key={name}>{name}</option>)}
      </select>
    </>
  );
}

export function Library(): ReactNode {
  const { file, view, trail, visit } = useEditor();
  const add = useAddComponent();
  const types = typesOf(view);
  async function create(wanted: string, body: object): Promise<void> {
    const name = fresh(wanted, types.map((t) => t.name));
    const component = await add?.(name, set(["types", name], body));
    if (component) visit({ ...trail, hops: [...trail.hops, { component, index: 0 }] });
    else if (!add && (await file.edit(set(["types", name], body)))) visit({ root: name, hops: [] });
  }
  return (
    <nav className="library" aria-label="Library">
      <h2>types</h2>
      <ul>
        {types.map((t, i) => (
          <Entry key={i} name={t.name} help={text(t.body, "description")} status={severity(problemsAt(view, t.file, t.path))} open={() => visit(trailTo(view, t.name))} />
        ))}
      </ul>
      <button onClick={() => void create("Machine", { phases: { idle: "inf" } })}>New state machine</button>
      <button onClick={() => void create("Group", { components: {} })}>New coupled type</button>
      <h2>imports</h2>
      <Imports />
      <h2>blocks</h2>
      <ul>{view.blocks.filter((b) => !types.some((t) => t.name === b.name)).map((b) => <Entry key={b.name} name={b.name} help={b.summary} />)}</ul>
    </nav>
  );
}
