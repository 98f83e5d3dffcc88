// Exploring every state, and replaying what that finds.
import { useRef, useState, type ReactNode } from "react";
import { call, messageOf, type Replay, type Report } from "./api";
import { useEditor } from "./context";

function Findings({ report, always }: { report: Report; always: string }): ReactNode {
  const { run } = useEditor();
  return (
    <>
      <p role="status">
        States: {report.states}. Deadlocks: {report.deadlocks}. Zero-time loops: {report.zero_time_loops}.
        {report.stopped ? ` Nothing is proved: ${report.stopped}.` : report.proved && always && <b> Proved: always {always}</b>}
      </p>
      {report.assumes.map((premise) => <p key={premise}>Assuming that {premise}.</p>)}
      {report.warnings.map((warning, i) => <p key={i} className="problem warning">{warning}</p>)}
      {report.findings.map(({ kind, message, replay }) => (
        <p key={kind} className="problem error">
          <button onClick={() => run.go({ replay: JSON.stringify(replay), steps: replay.steps })}>Replay</button> {kind.replaceAll("_", " ")}, at step {replay.steps}: {message}
        </p>
      ))}
      {report.stuck.slice(0, 100).map((u, i) => <p key={i} className="problem warning">{u.atomic} can be left for good in {u.phase}</p>)}
      {report.unreached_phases.slice(0, 100).map((u, i) => <p key={i} className="problem warning">{u.atomic} never enters {u.phase}</p>)}
      {report.unreached_transitions.slice(0, 100).map((u, i) => <p key={i} className="problem warning">{u.atomic} never makes the transition from {u.phase} on line {u.line}</p>)}
    </>
  );
}

export function VerifyPanel(): ReactNode {
  const { file, view, run, tell } = useEditor();
  const [always, setAlways] = useState("");
  const [found, setFound] = useState<{ report: Report; always: string; text: string }>();
  const [busy, setBusy] = useState(false);
  const flight = useRef<AbortController>(undefined);

  async function explore(): Promise<void> {
    flight.current = new AbortController();
    setBusy(true);
    setFound(undefined);
    try {
      const draft = await file.settled();
      setFound({ report: await call("reach", { ...draft, always, classic: run.settings.classic }, flight.current.signal), always, text: draft.text });
      tell("");
    } catch (error) {
      tell(messageOf(error));
    }
    setBusy(false);
  }

  async function open(witness?: Blob): Promise<void> {
    try {
      const replay = (await witness?.text()) ?? "";
      run.go({ replay, steps: (JSON.parse(replay) as Partial<Replay>).steps ?? 0 });
    } catch {
      tell("That is no file that dxex reach --witness wrote.");
    }
  }

  return (
    <>
      <div className="controls">
        <label className="grow">always <input aria-label="Always" value={always} placeholder="len(server.line) <= 3" onChange={(e) => setAlways(e.target.value)} /></label>
        <button onClick={() => (busy ? flight.current?.abort() : void explore())}>{busy ? "Stop exploring" : "Explore every state"}</button>
        <label>or replay a witness <input type="file" accept=".json" aria-label="Witness" onChange={(e) => void open(e.target.files?.[0])} /></label>
      </div>
      {found?.text === view.text && <Findings {...found} />}
    </>
  );
}
