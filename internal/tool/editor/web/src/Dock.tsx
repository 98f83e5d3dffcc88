// The bottom of the page: the problems, the run, the verification and the sweep.
import { useEffect, useState, type ReactNode } from "react";
import type { Problem } from "./api";
import { useEditor } from "./context";
import { severity } from "./model";
import { trailTo, type Selection } from "./place";
import { RunPanel } from "./RunPanel";
import { SweepPanel } from "./SweepPanel";
import { VerifyPanel } from "./VerifyPanel";

function ProblemList(): ReactNode {
  const { view, visit } = useEditor();
  function show({ path: [top, type, section = "", key] }: Problem): void {
    const element = key !== undefined && ["components", "couplings", "phases", "transitions"].includes(section);
    visit(top === "types" && type ? trailTo(view, type) : { hops: [] }, element ? ({ section, key } as Selection) : undefined);
  }
  if (view.problems.length === 0) return <p>The checker finds nothing wrong.</p>;
  return view.problems.map((p, i) => (
    <p key={i} className={`problem ${severity([p])}`}><a href="#" onClick={(e) => (e.preventDefault(), show(p))}>{p.file}:{p.line}</a> {p.message}</p>
  ));
}

export function Dock(): ReactNode {
  const { view, run } = useEditor();
  const [tab, setTab] = useState(0);
  useEffect(() => void (run.goal && setTab(1)), [run.goal]);
  const panels = [<ProblemList />, <RunPanel />, <VerifyPanel />, <SweepPanel />];
  return (
    <footer>
      <div role="tablist" className="controls">
        {[`Problems (${view.problems.length})`, "Results", "Verify", "Sweep"].map((name, i) => (
          <button key={i} role="tab" aria-selected={tab === i} className={i === 0 ? severity(view.problems) : ""} onClick={() => setTab(i)}>{name}</button>
        ))}
      </div>
      {panels.map((panel, i) => <div key={i} role="tabpanel" hidden={tab !== i}>{panel}</div>)}
    </footer>
  );
}
