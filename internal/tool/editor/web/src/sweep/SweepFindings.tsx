// What a sweep has found: its chart, tables and failures, and the files to take away.
import { useEffect, useRef, useState, type ReactNode } from "react";
import { call, messageOf } from "../api";
import { useEditor } from "../context";
import { saveAs } from "../download";
import type { Findings, Sheet } from "./sweep";

interface Plot {
  id: number;
  result: string;
  along: string;
  held: string[];
  differences: boolean;
}

interface Drawing {
  svg: string;
  note: string;
}

/** It is drawn for the room that it has, so that its labels keep their size. */
function Chart({ plot }: { plot: Plot }): ReactNode {
  const box = useRef<HTMLDivElement>(null);
  const [size, setSize] = useState({ width: 0, height: 0 });
  const [drawn, setDrawn] = useState<Drawing & { of: string }>();
  const of = JSON.stringify(plot);
  useEffect(() => {
    const observer = new ResizeObserver(() => setSize({ width: box.current?.offsetWidth ?? 0, height: box.current?.offsetHeight ?? 0 }));
    observer.observe(box.current!);
    return () => observer.disconnect();
  }, []);
  useEffect(() => {
    if (size.width === 0) return;
    const flight = new AbortController();
    call<Drawing>("sweep/chart", { ...plot, ...size }, flight.signal).then(
      (drawing) => setDrawn({ ...drawing, of }),
      (error: unknown) => flight.signal.aborted || setDrawn({ svg: "", note: messageOf(error), of }),
    );
    return () => flight.abort();
  }, [of, size.width, size.height]);
  const shown = drawn?.of === of ? drawn : undefined;
  return (
    <div className="shown" ref={box}>
      {shown?.note && <p className="help">{shown.note}</p>}
      {shown?.svg && <img alt={`Chart of ${plot.differences ? "the difference in " : ""}${plot.result}`} src={`data:image/svg+xml,${encodeURIComponent(shown.svg)}`} />}
    </div>
  );
}

function Rows({ label, sheet: { title, rows: [header = [], ...rows], notes } }: { label: string; sheet: Sheet }): ReactNode {
  return (
    <>
      {title && <h3>{title}</h3>}
      <table aria-label={label}>
        <thead><tr>{header.map((name, i) => <th key={i}>{name}</th>)}</tr></thead>
        <tbody>{rows.map((row, i) => <tr key={i}>{row.map((cell, j) => <td key={j}>{cell}</td>)}</tr>)}</tbody>
      </table>
      {notes.map((note) => <p key={note} className="help">{note}</p>)}
    </>
  );
}

function Command({ found }: { found: Findings }): ReactNode {
  const { file, tell } = useEditor();
  const [copied, setCopied] = useState("");
  const copy = (): Promise<void> => navigator.clipboard.writeText(found.command).then(() => setCopied(found.command), () => tell("The browser refuses to copy: select the command instead."));
  return (
    <>
      <pre aria-label="Command line">{found.command}</pre>
      <p className="help">
        <button onClick={() => void copy()}>{copied === found.command ? "Copied" : "Copy"}</button>
        {file.unsaved ? " Save the model first. Then this" : " This"} gives the same figures, in the model's folder.
      </p>
    </>
  );
}

function statusOf({ runs, failed, missing }: Findings): string {
  return (missing ? `Cancelled after ${runs} of ${runs + missing} runs` : `${runs} run${runs === 1 ? "" : "s"}`) + (failed ? `, ${failed} failed` : "");
}

export function SweepFindings({ found }: { found: Findings }): ReactNode {
  const { tell } = useEditor();
  const [chosen, choose] = useState<Record<string, string>>({});
  const { id, results, differences, warnings } = found;
  const varied = found.varied.map((p) => p.name);
  const troubles = found.failed > 0 ? "Failures" : warnings.length > 0 ? "Warnings" : "";
  const parts = [results.length > 0 ? "Chart" : "", "Table", troubles, "Command"].filter(Boolean);
  const among = (options: string[], name = ""): string => (options.includes(name) ? name : options[0] ?? "");
  const part = !chosen.part && found.failed > 0 && found.failed === found.runs ? troubles : among(parts, chosen.part);
  const kinds = differences ? ["difference", "mean"] : ["mean"];
  const along = among(varied, chosen.along);
  // At first one more parameter makes the lines, and the rest are held at a value.
  const others = found.varied.filter((p) => p.name !== along).map(({ name, settings }, i) => ({
    name, key: `${name} along ${along}`, options: i === 0 ? [`each ${name}`, ...settings] : [...settings, `each ${name}`],
  }));
  const held = others.map((p) => among(p.options, chosen[p.key])).filter((setting) => setting.includes("="));
  const plot = { id, result: among(results, chosen.result), along, held, differences: among(kinds, chosen.differences) === "difference" };

  async function download(kind: string): Promise<void> {
    try {
      const content = kind === "svg" ? (await call<Drawing>("sweep/chart", plot)).svg : await call<string>("sweep/file", { id, kind });
      saveAs(`${found.file.replace(/^.*\/|\.\w+$/g, "")}-${kind === "svg" ? plot.result : "sweep"}.${kind}`, content);
    } catch (error) {
      tell(messageOf(error));
    }
  }

  const select = (label: string, key: string, options: string[], prefix = ""): ReactNode => (
    <select key={key} aria-label={label} title={label} value={among(options, chosen[key])} onChange={(e) => choose({ ...chosen, [key]: e.target.value })}>
      {options.map((name) => <option key={name} value={name}>{prefix}{name}</option>)}
    </select>
  );
  return (
    <>
      <div className="bar">
        <div className="parts">
          {parts.map((name) => <button key={name} aria-pressed={name === part} className={name === troubles ? "trouble" : ""} onClick={() => choose({ ...chosen, part: name })}>{name}</button>)}
        </div>
        <span role="status" className={found.failed ? "problem error" : found.missing ? "problem warning" : "help"}>{statusOf(found)}</span>
        <div className="parts" role="group" aria-label="Download">
          {[["svg", "SVG", "chart"], ["csv", "CSV", "CSV"], ["html", "Report", "report"]].map(([kind, name, what]) => (
            <button key={kind} title={`Download the ${what}`} aria-label={`Download the ${what}`} disabled={kind === "svg" && results.length === 0} onClick={() => void download(kind!)}>↓ {name}</button>
          ))}
        </div>
      </div>
      {part === "Chart" ? (
        <div className="charted">
          <div className="choices">
            {select("Result to chart", "result", results)}
            {differences && select("Mean or difference", "differences", kinds)}
            {varied.length > 1 && select("Parameter along the chart", "along", varied, "by ")}
            {others.map((p) => select(`Shown of ${p.name}`, p.key, p.options))}
            <p className="help">{Number(found.form.replications) > 1 ? "95% intervals" : "One run gives no interval."}</p>
          </div>
          <Chart plot={plot} />
        </div>
      ) : (
        <div className="shown" tabIndex={0}>
          {part === "Table" && <>{differences && <><Rows label="Differences" sheet={differences} /><h3>Means</h3></>}<Rows label="Estimates" sheet={found.means} /></>}
          {part === "Table" && results.length === 0 && found.runs > found.failed && <p className="help">The model has no result that is a number. To give it one, click the diagram's background.</p>}
          {part === "Failures" && <Rows label="Failed runs" sheet={found.failures} />}
          {part === troubles && warnings.map((text) => <p key={text} className="problem warning">{text}</p>)}
          {part === "Command" && <Command found={found} />}
        </div>
      )}
    </>
  );
}
