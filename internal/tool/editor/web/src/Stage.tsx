// The middle of the page: the way back out, and the diagram or the source.
import { useState, type ReactNode } from "react";
import { useEditor } from "./context";
import { Board } from "./diagram/Board";
import { Equations } from "./forms/Equations";
import { Input } from "./forms/fields";
import type { Level } from "./place";
import { Source } from "./Source";

function Breadcrumb({ way }: { way: Level[] }): ReactNode {
  const { trail, visit } = useEditor();
  const setIndex = (depth: number, typed: string): void =>
    visit({ ...trail, hops: trail.hops.map((hop, i) => (i === depth ? { ...hop, index: typed.match(/\d+/g)?.map(Number) } : hop)) });
  return (
    <nav aria-label="Breadcrumb" className="grow">
      {way.map((level, i) => (
        <span key={i}>
          {i > 0 && " › "}
          <a href="#" onClick={(e) => (e.preventDefault(), visit({ ...trail, hops: trail.hops.slice(0, i) }))}>{level.label}</a>{" "}
          {level.index.length > 0 && <Input label={`Index in ${level.label}`} value={level.index.join(", ")} commit={(typed) => setIndex(i - 1, typed)} />}
        </span>
      ))}
    </nav>
  );
}

export function Stage({ way }: { way: Level[] }): ReactNode {
  const { level, select } = useEditor();
  const [source, setSource] = useState(false);
  const [bar, setBar] = useState<HTMLElement | null>(null);
  return (
    <main>
      <div className="controls">
        <Breadcrumb way={way} />
        {level && !level.type.own && <a href={`?file=${encodeURIComponent(level.type.file)}`} target="_blank">Edit it in {level.type.file}</a>}
        <span className="controls" ref={setBar} />
        <button aria-pressed={source || !level} disabled={!level} onClick={() => (setSource(!source), select())}>Source</button>
      </div>
      <div className="stage">
        {source || !level ? <Source onFocus={() => setSource(true)} />
          : level.type.equations ? <Equations level={level} />
          : bar && <Board key={way.length + level.type.name} level={level} bar={bar} />}
      </div>
    </main>
  );
}
