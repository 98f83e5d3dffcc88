// Running the model over some values of its parameters.
import "./sweep.css";
import { useState, type ReactNode } from "react";
import { useEditor } from "../context";
import { all, findType, rootOf, text } from "../model";
import { useSweep, type Sweep } from "./sweep";
import { SweepFindings } from "./SweepFindings";

type Typed = Record<string, string>;

const typedOf = (settings: string[]): Typed => Object.fromEntries(settings.map((s) => [s.slice(0, s.indexOf("=")), s.slice(s.indexOf("=") + 1)]));

function Outcome({ sweep: { tally, found, error }, params }: { sweep: Sweep; params: boolean }): ReactNode {
  const { view, file } = useEditor();
  if (tally) {
    return (
      <p role="status">
        <progress aria-label="Progress of the sweep" max={tally.planned} value={tally.planned ? tally.done : undefined} />
        {tally.planned ? ` ${tally.done} of ${tally.planned} runs` : " Starting…"}
      </p>
    );
  }
  const refusal = error && <p role="status" className="problem error">{error}</p>;
  if (found?.meaning === view.meaning && found.file === file.disk.file) return <>{refusal}<SweepFindings found={found} /></>;
  return (
    <>
      {refusal || (found && <p role="status">The model has changed since the last sweep. Sweep again, or undo the change to see that one.</p>)}
      <p className="help">
        {params
          ? <>Give a parameter its values: a list such as <code>10,11</code>, or a range such as <code>8..14</code>, <code>1..2:0.2</code> or <code>1..64:x2</code>. One that is left empty keeps its default.</>
          : "The top type has no parameters, so a sweep only repeats the run. To give it some, click the diagram's background."}
      </p>
      <p className="help">Each combination is run once for each replication, with seeds that count up from the one above. Two or more give each result a 95% interval.</p>
    </>
  );
}

export function SweepPanel(): ReactNode {
  const { file, view, run } = useEditor();
  const [values, setValues] = useState<Typed>({});
  const [base, setBase] = useState<Typed>({});
  const [replications, setReplications] = useState("10");
  const [until, setUntil] = useState("");
  const sweep = useSweep(file, (form) => {
    setValues(typedOf(form.params));
    setBase(typedOf(form.base));
    setReplications(form.replications);
    setUntil(form.until);
  });
  const params = all(findType(view, text(rootOf(view), "top"))?.body, "params");
  const given = (typed: Typed, name: string): string => (Object.hasOwn(typed, name) ? typed[name]! : "");
  const swept = params.filter((p) => given(values, p.key).trim());
  const settings = (typed: Typed): string[] => swept.filter((p) => given(typed, p.key).trim()).map((p) => `${p.key}=${typed[p.key]!.trim()}`);

  function submit(): void {
    const { seed, classic } = run.settings;
    if (!sweep.tally) sweep.start({ params: settings(values), base: settings(base), replications: replications.trim(), until: until.trim(), seed, classic });
  }

  return (
    <div className="sweep">
      <form aria-label="Sweep" spellCheck={false} onSubmit={(e) => (e.preventDefault(), submit())}>
        <div className="axes">
          {params.map((p) => (
            <div key={p.key}>
              <span title={p.key}>{p.key}</span>
              <input aria-label={`Values of ${p.key}`} placeholder={p.source ?? p.text} value={given(values, p.key)} onChange={(e) => setValues({ ...values, [p.key]: e.target.value })} />
              {swept.includes(p) && (
                <input
                  aria-label={`Base of ${p.key}`} className="base" placeholder="base" title="One of these values, to compare the others with"
                  value={given(base, p.key)} onChange={(e) => setBase({ ...base, [p.key]: e.target.value })}
                />
              )}
            </div>
          ))}
          <div>
            <span className="help">until</span>
            <input aria-label="End of each run" placeholder={text(rootOf(view), "until") || "no end"} value={until} onChange={(e) => setUntil(e.target.value)} />
          </div>
        </div>
        <div className="go">
          <label>replications <input aria-label="Replications" inputMode="numeric" placeholder="1" value={replications} onChange={(e) => setReplications(e.target.value)} /></label>
          {/* One button, so that it keeps the focus. */}
          <button type={sweep.tally ? "button" : "submit"} className={sweep.tally ? "" : "primary"} onClick={(e) => (e.preventDefault(), sweep.tally ? sweep.cancel() : submit())}>
            {sweep.tally ? "Cancel" : "Run sweep"}
          </button>
        </div>
      </form>
      <div className="outcome"><Outcome sweep={sweep} params={params.length > 0} /></div>
    </div>
  );
}
