// The middle of the page: the way back out, and the diagram or the source.
import { useState, type ReactNode } from "react";
import { BlockDiagram } from "./BlockDiagram";
import { fresh, keys, set } from "./changes";
import { useEditor } from "./context";
import { Input } from "./fields";
import { dragged, useAddComponent } from "./Library";
import { all } from "./model";
import type { Level } from "./place";
import { Source } from "./Source";
import { StateDiagram } from "./StateDiagram";

function Breadcrumb({ way }: { way: Level[] }): ReactNode {
  const { trail, visit } = useEditor();
  const setIndex = (depth: number, typed: string): void =>
    visit({ ...trail, hops: trail.hops.map((hop, i) => (i === depth ? { ...hop, index: Math.max(parseInt(typed) || 0, 0) } : hop)) });
  return (
    <nav aria-label="Breadcrumb" className="grow">
      {way.map((level, i) => (
        <span key={i}>
          {i > 0 && " › "}
          <a href="#" onClick={(e) => (e.preventDefault(), visit({ ...trail, hops: trail.hops.slice(0, i) }))}>{level.label}</a>{" "}
          {level.counted && <Input label={`Index in ${level.label}`} value={String(trail.hops[i - 1]?.index)} commit={(typed) => setIndex(i - 1, typed)} />}
        </span>
      ))}
    </nav>
  );
}

export function Stage({ way }: { way: Level[] }): ReactNode {
  const { file, level, select } = useEditor();
  const add = useAddComponent();
  const [source, setSource] = useState(false);
  const drawn = level && !level.type.equations;
  const Diagram = level?.type.machine ? StateDiagram : BlockDiagram;
  function addPhase({ type }: Level): void {
    const key = fresh("phase", keys(all(type.body, "phases")));
    void file.edit(set([...type.path, "phases", key], "inf")).then((ok) => ok && select({ section: "phases", key }));
  }
  return (
    <main>
      <div className="controls">
        <Breadcrumb way={way} />
        {level && !level.type.own && <a href={`?file=${encodeURIComponent(level.type.file)}`} target="_blank">Edit it in {level.type.file}</a>}
        {level?.type.own && level.type.machine && !source && <button onClick={() => addPhase(level)}>Add phase</button>}
        <button aria-pressed={source || !drawn} disabled={!drawn} onClick={() => (setSource(!source), select())}>Source</button>
      </div>
      <div
        className="diagram" onDragOver={(e) => add && e.dataTransfer.types.includes(dragged) && e.preventDefault()}
        onDrop={(e) => e.dataTransfer.types.includes(dragged) && (e.preventDefault(), void add?.(e.dataTransfer.getData(dragged)))}
      >
        {source || !level || !drawn ? <Source onFocus={() => level?.type.equations || setSource(true)} /> : <Diagram key={way.length + level.type.name} level={level} />}
      </div>
    </main>
  );
}
