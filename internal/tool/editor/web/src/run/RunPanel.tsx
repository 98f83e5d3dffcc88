// What a run shows below the diagram: its results, breakpoints, grids and plots.
import { useId, useState, type ReactNode } from "react";
import { call } from "../api";
import { useEditor } from "../context";
import { GridPicture, Plots } from "./RunPictures";
import type { Run } from "./useRun";
import { rounded, short, withoutList } from "./values";

interface Signals {
  results: string[];
  ports: string[];
  components: string[];
}

const ofClass = ["count", "mean", "max", "p95"];

/** A field that offers what the diagram's components have, and takes any other text too. */
function Adder({ label, hint, offer, add, atOnce }: { label: string; hint: string; offer(signals: Signals): string[]; add(text: string): void; atOnce?: boolean }): ReactNode {
  const { file, level, run } = useEditor();
  const [typed, setTyped] = useState("");
  const [offered, setOffered] = useState<string[]>([]);
  const list = useId();
  async function load(): Promise<void> {
    const classes = Object.entries(run.shot?.classes ?? {}).flatMap(([path, all]) => all.flatMap((key) => ofClass.map((name) => `${path}[${JSON.stringify(key)}].${name}`)));
    const signals = await call<Signals>("signals", { ...(await file.settled()), focus: level?.path }).catch(() => undefined); // the problems say why
    setOffered(signals ? offer({ ...signals, results: [...signals.results, ...classes] }) : []);
  }
  const finish = (text: string): void => (setTyped(""), void (text.trim() && add(text.trim())));
  return (
    <>
      <input
        type="text" aria-label={label} placeholder={hint} list={list} value={typed} spellCheck={false} autoComplete="off" onFocus={() => void load()}
        onKeyDown={(e) => (e.key === "Enter" ? finish(typed) : e.key === "Escape" && setTyped(""))}
        onChange={(e) => {
          const picked = ((e.nativeEvent as InputEvent).inputType ?? "insertReplacementText") === "insertReplacementText" && offered.includes(e.target.value);
          (picked && atOnce ? finish : setTyped)(e.target.value);
        }}
      />
      <datalist id={list}>{offered.map((text) => <option key={text} value={text} />)}</datalist>
    </>
  );
}

function statusOf({ shot, playing, player }: Run): string {
  if (player.progress !== undefined) return `On the way: at time ${short(player.progress, 6)}…`;
  if (player.travelling) return "Running…";
  if (!shot) return "Play the model, step through it, or run it to its end.";
  return [
    player.replay && "replay",
    !shot.whole && `step ${shot.steps}`,
    `time ${short(shot.time, 8)}${shot.date ? ` (${shot.date})` : ""}`,
    shot.hit && `breakpoint ${shot.hit}`,
    shot.note,
    shot.midway && !playing && !shot.hit && "more steps follow at this time",
    shot.slow && playing && player.speed < Infinity && "too slow for that speed",
    shot.time < shot.warmup && `nothing counts until the warm-up ends at ${shot.warmup}`,
  ].filter(Boolean).join(", ");
}

function Breakpoints(): ReactNode {
  const { breaks, shot, toggleBreak } = useEditor().run;
  return breaks.length > 0 && (
    <ul className="breaks" aria-label="Breakpoints">
      {breaks.map((text) => {
        const wrong = shot && Object.hasOwn(shot.refused, text) ? shot.refused[text] : "";
        return (
          <li key={text} className={wrong ? "wrong" : ""} aria-current={shot?.hit === text}>
            <code>{text}</code>
            <button aria-label={`Delete the breakpoint ${text}`} onClick={() => toggleBreak(text)}>×</button>
            {wrong && <p className="problem error" title={wrong}>{withoutList(wrong)}</p>}
          </li>
        );
      })}
    </ul>
  );
}

export function RunPanel(): ReactNode {
  const { run } = useEditor();
  const { shot, player } = run;
  const status = statusOf(run);
  // Only a run can tell what is wrong with a name.
  const adding = (all: string[], toggle: (text: string) => void) => (text: string): void => {
    if (!all.includes(text)) toggle(text);
    if (!shot && !run.busy) player.go({ steps: 0 });
  };
  return (
    <div className="run">
      <div className="controls">
        <p role="status" className="grow" aria-live={run.playing ? "off" : "polite"} title={shot ? `${status}\nThe time is ${shot.time}` : ""}>{status}</p>
        <Adder label="Breakpoint" hint="Break at a path or condition" offer={(s) => [...s.components, ...s.results]} add={adding(run.breaks, run.toggleBreak)} />
        <Adder label="Plot" hint="Plot a signal" atOnce offer={(s) => [...s.results, ...s.ports].filter((name) => !run.watch.includes(name))} add={adding(run.watch, run.toggle)} />
      </div>
      {shot?.fault && <p className="problem error">{shot.fault}</p>}
      <div className="findings">
        <div className="figures">
          <Breakpoints />
          <table aria-label="Results">
            <tbody>{Object.entries(shot?.results ?? {}).map(([name, value]) => <tr key={name}><th>{name}</th><td title={value}>{rounded(value)}</td></tr>)}</tbody>
          </table>
          {shot?.warnings?.map((text) => <p key={text} className="problem warning">{text}</p>)}
        </div>
        {Object.keys(shot?.grids ?? {}).map((path) => <GridPicture key={path} path={path} />)}
        <Plots />
      </div>
    </div>
  );
}
