// Running and stepping, with the results and the plot.
import { useState, type ReactNode } from "react";
import { useEditor } from "./context";
import { Input } from "./fields";
import { all, at, findType, signature, signatureOf, typeName } from "./model";
import { join } from "./place";

/** Lists what can be plotted of the type that is shown. */
function useSignals(): string[] {
  const { view, level, run } = useEditor();
  if (level?.path === undefined) return [];
  const { type, path } = level;
  const inside = (path: string, name: string, known = signature(view, name)): string[] => {
    const machine = findType(view, name)?.body;
    const variables = at(machine, "phases") ? ["phase", ...all(machine, "vars").map((v) => v.key)] : Object.keys(run.shot?.states[path] ?? {});
    const ports = known?.ports.filter((p) => !p.input && !p.array).map((p) => p.name) ?? [];
    return [...variables, ...ports].map((signal) => join(path, signal));
  };
  if (type.machine || type.equations) return [...new Set(inside(path, type.name))];
  const components = all(type.body, "components").flatMap((c) => inside(join(path, c.key + (at(c, "count") ? "[0]" : "")), typeName(c), signatureOf(view, type, c)));
  return [...new Set([...all(type.body, "out").map((p) => join(path, p.key)), ...components])];
}

export function RunControls(): ReactNode {
  const { view, run } = useEditor();
  const [time, setTime] = useState("");
  const { settings, goal } = run;
  return (
    <div className="controls">
      <Input label="Protocol" value={settings.protocol} options={view.protocols} commit={(protocol) => run.change({ protocol })} />
      <label>seed <Input label="Seed" value={settings.seed} commit={(seed) => run.change({ seed })} /></label>
      <label><input type="checkbox" checked={settings.classic} onChange={(e) => run.change({ classic: e.target.checked })} /> Classic</label>
      <button className="primary" onClick={() => run.go({})}>Run</button>
      <button disabled={!goal?.steps} onClick={() => run.step(-1)}>Back</button>
      <button onClick={() => run.step(1)}>Step</button>
      <button disabled={!(parseFloat(time) >= 0)} onClick={() => run.go({ replay: goal?.replay, time: parseFloat(time) })}>Step to</button>
      <input aria-label="Time to step to" placeholder="time" value={time} onChange={(e) => setTime(e.target.value)} />
      <button disabled={!goal} onClick={run.reset}>{run.busy ? "Stop" : "Reset"}</button>
    </div>
  );
}

export function RunPanel(): ReactNode {
  const { run } = useEditor();
  const { shot, goal, settings } = run;
  const signals = useSignals().filter((name) => !settings.watch.includes(name));
  const status = shot && [goal?.replay && "replay", goal?.steps !== undefined && `step ${shot.steps}`, `time ${shot.time}`, shot.note].filter(Boolean).join(", ");
  return (
    <div className="run">
      <div>
        <p role="status">{run.busy ? "Running…" : status ?? "Run the model, or step through it."}</p>
        {shot?.fault && <p className="problem error">{shot.fault}</p>}
        {shot?.warnings?.map((text) => <p key={text} className="problem warning">{text}</p>)}
        <table aria-label="Results">
          <tbody>{Object.entries(shot?.results ?? {}).map(([name, value]) => <tr key={name}><th>{name}</th><td>{value}</td></tr>)}</tbody>
        </table>
        <select aria-label="Plot" value="" onChange={(e) => run.toggle(e.target.value)}>
          <option value="">Plot a signal…</option>
          {signals.map((name) => <option key={name}>{name}</option>)}
        </select>
        {settings.watch.map((name) => <button key={name} title="Stop plotting it" onClick={() => run.toggle(name)}>{name} ×</button>)}
      </div>
      {shot?.plot && <img alt="Plot of the chosen signals" src={`data:image/svg+xml,${encodeURIComponent(shot.plot)}`} />}
    </div>
  );
}
