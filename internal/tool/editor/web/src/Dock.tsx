// The bottom of the page: the problems, the run, the verification and the sweep.
import { useEffect, useState, type ReactNode } from "react";
import type { Problem } from "./api";
import { useEditor } from "./context";
import { severity } from "./model";
import { trailTo, type Selection } from "./place";
import { RunPanel } from "./run/RunPanel";
import { SweepPanel } from "./sweep/SweepPanel";
import { VerifyPanel } from "./verify/VerifyPanel";

function ProblemList(): ReactNode {
  const { view, visit } = useEditor();
  function show({ path: [top, type, section = "", ...rest] }: Problem): void {
    const element = rest.length > 0 && ["components", "couplings", "phases", "transitions"].includes(section);
    const key = section === "couplings" ? /^\d+(\/couplings\/\d+)*/.exec(rest.join("/"))?.[0] : rest[0];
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
  const [open, setOpen] = useState(true);
  const [height, setHeight] = useState(Math.round(innerHeight / 3));
  useEffect(() => void (run.goal && setTab(1)), [run.goal]);
  const resize = (to: number): void => (setOpen(true), setHeight(Math.min(Math.max(to, 80), innerHeight * 0.75)));
  // The list of problems takes no more room than it needs, which is mostly none.
  const size = !open ? undefined : tab === 0 ? { maxHeight: Math.min(height, 130) } : { height };
  const panels = [<ProblemList />, <RunPanel />, <VerifyPanel />, <SweepPanel />];
  return (
    <footer style={size}>
      <div
        role="separator" aria-label="Height of the panel" aria-valuenow={height} tabIndex={0} hidden={tab === 0} onPointerDown={(e) => e.currentTarget.setPointerCapture(e.pointerId)}
        onPointerMove={(e) => e.buttons > 0 && resize(innerHeight - e.clientY)} onKeyDown={(e) => /^Arrow(Up|Down)/.test(e.key) && resize(height + (e.key === "ArrowUp" ? 40 : -40))}
      />
      <div role="tablist" className="controls">
        {[`Problems (${view.problems.length})`, "Results", "Verify", "Sweep"].map((name, i) => (
          <button key={i} role="tab" aria-selected={tab === i} className={i === 0 ? severity(view.problems) : ""} onClick={() => (setTab(i), setOpen(true))}>{name}</button>
        ))}
        <span className="grow" />
        <button aria-label={open ? "Fold the panel" : "Open the panel"} onClick={() => setOpen(!open)}>{open ? "▾" : "▴"}</button>
      </div>
      {panels.map((panel, i) => <div key={i} role="tabpanel" hidden={tab !== i || !open}>{panel}</div>)}
    </footer>
  );
}
