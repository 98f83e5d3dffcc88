// A run's plots and grids.
import type { ReactNode } from "react";
import { useEditor } from "../context";
import type { Plot } from "./shot";
import { withoutList } from "./values";

const percent = (at: number): string => `${at / 10}%`;

export function Plots(): ReactNode {
  const { shot, watch, toggle } = useEditor().run;
  if (watch.length === 0) return null;
  const plots = watch.map((name): Plot => shot?.plots.find((p) => p.name === name) ?? { name, line: "", last: "", axis: [] });
  return (
    <div className="plots">
      {plots.map(({ name, error, line, last, axis }) => (
        <figure key={name} aria-label={`Plot of ${name}`}>
          <div className="levels">{axis.map((mark) => <span key={mark.at} style={{ top: percent(mark.at) }} title={mark.label}>{mark.label}</span>)}</div>
          {error ? <p className="problem error" title={error}>{withoutList(error)}</p> : (
            <svg viewBox="0 0 1000 1000" preserveAspectRatio="none" aria-hidden>
              <path d={shot?.axis.map((mark) => `M${mark.at},0v1000`).join("") ?? ""} />
              <polyline points={line} />
            </svg>
          )}
          <figcaption>
            <span title={name}>{name}</span>
            <button aria-label={`Stop plotting ${name}`} onClick={() => toggle(name)}>×</button>
            <b>{last || (shot && !error && "no number yet")}</b>
          </figcaption>
        </figure>
      ))}
      <div className="times">{shot?.axis.map((mark) => <span key={mark.at} style={{ left: percent(mark.at) }}>{mark.label}</span>)}</div>
    </div>
  );
}

export function GridPicture({ path }: { path: string }): ReactNode {
  const { shot, player } = useEditor().run;
  const { variable, variables, rows, columns, legend, numbers } = shot!.grids[path]!;
  const choose = (name: string): void => ((player.shades = { ...player.shades, [path]: name }), player.again());
  return (
    <figure className="cells">
      <img src={shot!.pictures[path]} alt={`${variable} in the cells of ${path}`} style={{ aspectRatio: Math.min(Math.max(columns / rows, 0.25), 3) }} />
      <figcaption>
        <span><b>{path}</b> {rows} × {columns}</span>
        <select aria-label={`Variable of ${path}`} value={variable} onChange={(e) => choose(e.target.value)}>
          {variables.map((name) => <option key={name}>{name}</option>)}
        </select>
        <ul aria-label={`Legend of ${path}`}>
          {numbers ? (
            <li className="scale">
              <i style={{ background: `linear-gradient(to right, ${legend.map((swatch) => swatch.colour).join()})` }} />
              <span>{legend[0]!.label}</span> <span>{legend.at(-1)!.label}</span>
            </li>
          ) : legend.map(({ label, colour }) => <li key={label}><i style={{ background: colour }} /> {label}</li>)}
        </ul>
      </figcaption>
    </figure>
  );
}
