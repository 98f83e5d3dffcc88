// Exploring every state, and replaying what that finds.
import { useRef, useState, type ReactNode } from "react";
import { call, messageOf } from "../api";
import { useEditor } from "../context";
import { topOf } from "../forms/scope";
import { all } from "../model";
import { blank, requestOf, type Finding, type Liveness, type Question, type Replay, type Report } from "./verify";
import "./verify.css";

const headings: Record<string, string> = {
  violation: "A condition fails", fault: "A run can fail", never: "A run can miss its goal", late: "A deadline can pass",
  zero_time_loop: "A zero-time loop", deadlock: "A deadlock", circular_wait: "A circular wait",
};

const verdicts: Record<Liveness["verdict"], string> = { holds: "holds", holds_if_fair: "holds only with probability 1", fails: "fails", unknown: "is not decided" };

const mostListed = 100;

function counted(n: number, noun: string): string {
  return `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
}

function Witness({ kind, message, orders, replay }: Finding): ReactNode {
  const { run } = useEditor();
  const inputs = [...replay.inputs ?? [], ...replay.loop?.inputs ?? []].map(({ time, port, value }) => `at time ${time}, ${port} gets ${value}`);
  const details = [...inputs, ...orders];
  return (
    <>
      <p className="problem error">
        <button onClick={() => run.go({ replay: JSON.stringify(replay), steps: replay.steps })}>Replay</button> {headings[kind]}, after {counted(replay.steps, "step")}: {message}.
      </p>
      {details.length > 0 && <p className="aside">In that run: {details.length > mostListed && "… "}{details.slice(-mostListed).join("; ")}.</p>}
    </>
  );
}

function Findings({ report, asked }: { report: Report; asked: Question }): ReactNode {
  const warnings = [
    ...report.warnings,
    ...report.stuck.slice(0, mostListed).map((u) => `${u.atomic} can be left for good in ${u.phase}`),
    ...report.unreached_phases.slice(0, mostListed).map((u) => `${u.atomic} never enters ${u.phase}`),
    ...report.unreached_transitions.slice(0, mostListed).map((u) => `${u.atomic} never makes the transition from ${u.phase} on line ${u.line}`),
  ];
  const proved = report.safe && <b className="proved">Proved: </b>;
  return (
    <>
      <p role="status">
        {counted(report.states, "state")}, {counted(report.deadlocks, "deadlock")}, {counted(report.zero_time_loops, "zero-time loop")}.
        {report.stopped && ` Nothing is proved: ${report.stopped}.`}
      </p>
      {proved && asked.always.trim() && <p>{proved}always <code>{asked.always}</code></p>}
      {report.liveness.map(({ property, verdict, worst_case }) => (
        <p key={property}>
          {(verdict === "holds" || verdict === "holds_if_fair" && asked.fair) && proved}<code>{property}</code> {verdicts[verdict]}.
          {verdict !== "unknown" && (worst_case === null ? " The time has no bound." : <> The worst case is <b>{worst_case}</b>.</>)}
        </p>
      ))}
      {report.findings.map((finding, i) => <Witness key={i} {...finding} />)}
      {report.assumes.map((premise) => <p key={premise} className="aside">Assuming that {premise}.</p>)}
      {warnings.map((warning, i) => <p key={i} className="problem warning">{warning}</p>)}
    </>
  );
}

export function VerifyPanel(): ReactNode {
  const { file, view, run, tell } = useEditor();
  const [question, setQuestion] = useState(blank);
  const [found, setFound] = useState<{ report: Report; asked: Question; meaning: string }>();
  const [mistake, setMistake] = useState("");
  const [busy, setBusy] = useState(false);
  const flight = useRef<AbortController>(undefined);
  const picker = useRef<HTMLInputElement>(null);
  const latest = useRef(view);
  latest.current = view;
  const ports = all(topOf(view)?.body, "in").map((port) => port.key!);
  const set = (change: Partial<Question>): void => setQuestion({ ...question, ...change });

  async function explore(): Promise<void> {
    flight.current = new AbortController();
    setBusy(true);
    setFound(undefined);
    setMistake("");
    try {
      const draft = await file.settled();
      const report = await call<Report>("reach", { ...draft, ...requestOf(question, ports), classic: run.settings.classic }, flight.current.signal);
      if (latest.current.text === draft.text) setFound({ report, asked: question, meaning: latest.current.meaning });
    } catch (error) {
      setMistake(messageOf(error));
    }
    setBusy(false);
  }

  async function open(input: HTMLInputElement): Promise<void> {
    try {
      const replay = (await input.files?.[0]?.text()) ?? "";
      run.go({ replay, steps: (JSON.parse(replay) as Partial<Replay>).steps ?? 0 });
    } catch {
      tell("That is no file that dxex reach --witness wrote.");
    }
    input.value = ""; // so that the same file can be picked again
  }

  const line = (key: "always" | "trigger" | "goal" | "within" | "every", caption: string, label: string, placeholder: string): ReactNode => (
    <label>{caption}<input aria-label={label} value={question[key]} placeholder={placeholder} spellCheck={false} onChange={(e) => set({ [key]: e.target.value })} /></label>
  );
  const box = (key: "fair" | "anyOrder", caption: string, title: string): ReactNode => (
    <label title={title}><input type="checkbox" checked={question[key]} onChange={(e) => set({ [key]: e.target.checked })} />{caption}</label>
  );
  return (
    <div className="verify">
      <form onSubmit={(e) => (e.preventDefault(), busy || void explore())}>
        <div className="asked">
          {line("always", "always", "Always", "desk.length <= 3")}
          {line("trigger", "whenever", "Whenever", "at the start, or a condition")}
          {line("goal", "eventually", "Eventually", 'gate.phase == "up"')}
          {line("within", "within", "Within", "any time")}
          {ports.map((port) => (
            <label key={port}>
              {port} gets
              <input aria-label={`Values of ${port}`} value={question.inputs[port] ?? ""} placeholder="nothing, or values such as 1, 2" spellCheck={false} onChange={(e) => set({ inputs: { ...question.inputs, [port]: e.target.value } })} />
            </label>
          ))}
          {ports.length > 0 && line("every", "every", "Time between inputs", "1")}
        </div>
        <div className="line">
          {box("fair", "Fair chance", "Accept what happens with probability 1")}
          {box("anyOrder", "Any order", "Explore every order of simultaneous events")}
        </div>
        <div className="line">
          <button className="primary" onClick={(e) => busy && (e.preventDefault(), flight.current?.abort())}>{busy ? "Stop exploring" : "Explore every state"}</button>
          <button type="button" onClick={() => picker.current?.click()}>Open a witness…</button>
          <input ref={picker} hidden type="file" accept=".json" aria-label="Witness" onChange={(e) => void open(e.target)} />
        </div>
      </form>
      <div className="outcome">
        {mistake ? <p className="problem error" role="status">{mistake}</p> : found?.meaning === view.meaning ? <Findings {...found} /> : (
          <p className="aside">{busy ? "Exploring…" : "This goes through every state that the model can reach. It proves what you ask, or finds a run that breaks it. With nothing asked, it looks for deadlocks and for parts that are never used."}</p>
        )}
      </div>
    </div>
  );
}
