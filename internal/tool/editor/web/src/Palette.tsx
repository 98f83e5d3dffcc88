// The types that can be added: the file's own, those that it imports, and the blocks.
import { useEffect, useRef, useState, type KeyboardEvent, type ReactNode } from "react";
import type { Change } from "./api";
import { componentName, fresh, remove, set } from "./changes";
import { isTyping } from "./clipboard";
import { useEditor } from "./context";
import { newEquations } from "./forms/Equations";
import { at, items, problemsAt, rootOf, severity, text, typesOf } from "./model";
import { trailTo } from "./place";

export const dragged = "application/x-dxex-type";

/** Returns what adds a component to the type that is shown, if that can have any. */
export function useAddComponent(): ((type: string, also?: (name: string) => Change[]) => Promise<string | undefined>) | undefined {
  const { file, level, select } = useEditor();
  if (!level?.type.own || level.type.machine || level.type.equations) return undefined;
  return async (type, also) => {
    const key = componentName(level.type, type);
    if (!(await file.edit(set([...level.type.path, "components", key], type), ...(also?.(key) ?? [])))) return undefined;
    select({ section: "components", key });
    return key;
  };
}

function Entry({ name, help, status, open }: { name: string; help: string; status: string; open?(): void }): ReactNode {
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
      <select aria-label="Import" value="" onFocus={() => void file.edit()} onChange={(e) => void file.edit({ do: "append", path: ["import"], value: relative(file.disk.file, e.target.value) })}>
        <option value="">{others.length > 0 ? "Import a file…" : "No file to import"}</option>
        {others.map((name) => <option key={name}>{name}</option>)}
      </select>
    </>
  );
}

const starters = {
  "New state machine": ["Machine", { phases: { idle: "inf" } }],
  "New equation type": ["System", newEquations],
  "New coupled type": ["Group", { components: {} }],
} as const;

/** Those whose name starts with the words come first, and those that have them only in their help last. */
function search<T extends { name: string; help: string; group: string }>(entries: T[], query: string): T[] {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const rank = (e: T): number => [e.name.toLowerCase() === words[0], e.name.toLowerCase().startsWith(words[0]!), e.name.toLowerCase().includes(words[0]!), true].indexOf(true);
  return entries.filter((e) => words.every((word) => `${e.name} ${e.help} ${e.group}`.toLowerCase().includes(word))).sort((a, b) => rank(a) - rank(b));
}

export function Palette(): ReactNode {
  const { file, view, level, trail, visit } = useEditor();
  const add = useAddComponent();
  const [{ query, at: current }, setSearch] = useState({ query: "", at: 0 });
  const field = useRef<HTMLInputElement>(null);
  useEffect(() => {
    const find = (e: globalThis.KeyboardEvent): void => void (e.key === "/" && !isTyping(e.target) && (e.preventDefault(), field.current?.focus()));
    window.addEventListener("keydown", find);
    return () => window.removeEventListener("keydown", find);
  }, []);

  const types = typesOf(view).map((t) => ({
    name: t.name, help: text(t.body, "description"), group: "", status: severity(problemsAt(view, t.file, t.path)), open: () => visit(trailTo(view, t.name)),
  }));
  const blocks = view.blocks.filter((b) => !types.some((t) => t.name === b.name)).map((b) => ({ name: b.name, help: b.summary, group: b.group ?? "", status: "", open: undefined }));
  const found = query.trim() ? search([...types, ...blocks], query) : undefined;

  async function create(wanted: string, body: object): Promise<void> {
    const name = fresh(wanted, [...types, ...blocks].map((t) => t.name));
    const component = await add?.(name, () => [set(["types", name], body)]);
    if (component) visit({ ...trail, hops: [...trail.hops, { component }] });
    else if (!add && (await file.edit(set(["types", name], body)))) visit({ root: name, hops: [] });
  }
  function press(e: KeyboardEvent): void {
    const [step, entry] = [{ ArrowDown: 1, ArrowUp: -1 }[e.key], found?.[current]];
    if (step && found?.length) (e.preventDefault(), setSearch({ query, at: (current + step + found.length) % found.length }));
    if (e.key === "Enter" && entry) {
      if (add && entry.name !== level?.type.name) void add(entry.name);
      else entry.open?.();
      document.querySelector<HTMLElement>(".diagram")?.focus();
    }
    if ((e.key === "Enter" && entry) || e.key === "Escape") setSearch({ query: "", at: 0 });
  }

  return (
    <nav className="library" aria-label="Library">
      <input ref={field} type="search" aria-label="Find a block" placeholder="Find a block (/)" value={query} onChange={(e) => setSearch({ query: e.target.value, at: 0 })} onKeyDown={press} />
      {found && <ul className="found">{found.map((e, i) => <Entry key={i} {...e} status={i === current ? "current" : ""} />)}</ul>}
      {found && <p className="help">{found[current]?.help ?? "Nothing has those words."}</p>}
      <div hidden={Boolean(found)}>
        <h2>types</h2>
        <ul>{!found && types.map((t, i) => <Entry key={i} {...t} />)}</ul>
        {Object.entries(starters).map(([label, [name, body]]) => <button key={label} onClick={() => void create(name, body)}>{label}</button>)}
        <Imports />
        {[...Map.groupBy(blocks, (b) => b.group)].map(([group, entries], i) => (
          <details key={group} open={i < 2}>
            <summary>{group}</summary>
            <ul>{!found && entries.map((b) => <Entry key={b.name} {...b} />)}</ul>
          </details>
        ))}
      </div>
    </nav>
  );
}
