// An equation type, which has a form in place of a diagram: its states, quantities and events.
import type { ReactNode } from "react";
import type { Path, Value } from "../api";
import { keys, rename, set } from "../changes";
import { useEditor } from "../context";
import { all, at, findType, problemsAt, severity, type Type } from "../model";
import type { Level } from "../place";
import type { Snapshot } from "../run/shot";
import { brief } from "../run/values";
import { Actions, actionWords, receivable } from "./Actions";
import { Heading, Name, useAdder } from "./Entries";
import { isName } from "./expressions";
import { Cell, erase, Field, OwnProblems, Problems, Small } from "./fields";
import { renameValue } from "./renames";
import { completions, declared, ownNames, unprimed } from "./scope";

/** What a new equation type starts with. */
export const newEquations = { states: { x: "1.0" }, equations: { "x'": "-x" } };

const functions = ["now", "pi", "sqrt(", "exp(", "log(", "pow(", "sin(", "cos(", "abs(", "sign(", "min(", "max(", "clamp(", "cond("];

function Event({ type, event }: { type: Type; event: Value }): ReactNode {
  const { file, view } = useEditor();
  const path = [...type.path, "events", event.key];
  const name = `event ${Number(event.key) + 1}`;
  const inputs = receivable(type);
  const external = Boolean(at(event, "receive"));
  return (
    <div className="event">
      <div>
        {(inputs.length > 0 || external) && <Field path={[...path, "receive"]} label={`${name} trigger`} caption="trigger" options={["", ...inputs]} hint="(its condition comes to hold)" />}
        <Field path={[...path, "when"]} label={`${name} when`} caption="when" hint={external ? "always" : "x < 0"} words={actionWords(view, type, event)} />
        <Actions type={type} value={event} path={path} sends prefix={`${name} `} />
        <OwnProblems path={path} fields={["receive", "when", "send", "do"]} />
      </div>
      <Small label={`Delete ${name}`} onClick={() => void file.edit(erase(path))}>×</Small>
    </div>
  );
}

/** Only the first few have gauges, which are of the time shown. */
function Reading({ shot, path, name }: { shot: Snapshot; path: string; name: string }): ReactNode {
  const [gauge, last] = [shot.gauges[path]?.find((g) => g.name === name), shot.states[path]?.[name]];
  return <output aria-label={`${name} now`} title={gauge ? undefined : "as of the solver's last step"}>{gauge?.text ?? (last !== undefined && `≈ ${brief(last)}`)}</output>;
}

export function Equations({ level: { type, path: running } }: { level: Level }): ReactNode {
  const { file, view, run } = useEditor();
  const { add, isNew } = useAdder();
  const [states, equations] = [all(type.body, "states"), all(type.body, "equations")];
  const [state, equation] = [(key: string): Path => [...type.path, "states", key], (key: string): Path => [...type.path, "equations", key]];
  const rateOf = (name: string): string => keys(equations).find((key) => key !== name && unprimed(key) === name) ?? `${name}'`;
  const quantities = equations.filter((e) => !states.some((s) => rateOf(s.key) === e.key));
  const words = [...completions(view, type), ...functions];
  const addNamed = (noun: string, changes: Parameters<typeof add>[1]) => () => add(noun, changes, (now) => ownNames(findType(now, type.name)!));
  function line(name: string, i: number, paths: Path[], cells: ReactNode): ReactNode {
    const problems = paths.flatMap((path) => problemsAt(view, type.file, path));
    const port = declared(at(type.body, "out", name)) === "signal" ? [[...type.path, "out", name]] : [];
    return (
      <div key={i} className={severity(problems)}>
        <div className="equation">
          {cells}
          {running !== undefined && run.shot && <Reading shot={run.shot} path={running} name={name} />}
          <Small label={`Delete ${name}`} onClick={() => void file.edit(erase(...paths, ...port))}>×</Small>
        </div>
        <Problems problems={problems} />
      </div>
    );
  }
  return (
    <div className="equations">
      <fieldset disabled={!type.own}>
        <Heading title="States" noun="state" add={addNamed("state", (name) => [set(state(name), "0.0"), set(equation(`${name}'`), "0")])} />
        <div className="equation help" aria-hidden><span>name</span><span className="first">starts at</span><span className="formula">changes at the rate</span></div>
        {states.map(({ key }, i) => line(key, i, [state(key), equation(rateOf(key))], (
          <>
            <Name name={key} isNew={isNew(key)} changes={(now, to) => renameValue(now, type, "states", key, to)} />
            <span className="first"><Cell path={state(key)} label={`Start of ${key}`} words={words} needed /></span>
            <span className="formula"><code>{key}′ =</code><Cell path={equation(rateOf(key))} label={`Rate of ${key}`} words={words} needed /></span>
          </>
        )))}
        <Heading title="Quantities" noun="quantity" add={addNamed("quantity", (name) => [set(equation(name), "0")])} />
        {quantities.length === 0 && <p className="help">A quantity names a formula, for the rates to use. Like a state, it can be coupled and plotted.</p>}
        {quantities.map(({ key }, i) => line(key, i, [equation(key)], (
          <>
            <Name name={key} isNew={isNew(key)} changes={(now, to) => (isName(key) ? renameValue(now, type, "equations", key, to) : [rename(equation(key), to)])} />
            <span className="formula"><code>=</code><Cell path={equation(key)} label={`Formula of ${key}`} words={words} needed /></span>
          </>
        )))}
        <Heading title="Events" noun="event" add={() => void file.edit({ do: "append", path: [...type.path, "events"], value: { when: `${states[0]?.key ?? "now"} < 0` } })} />
        {!at(type.body, "events") && <p className="help">An event fires when a condition comes to hold, or a message comes. It can set states and variables, and send.</p>}
        {all(type.body, "events").map((event) => <Event key={event.key} type={type} event={event} />)}
        {["states", "equations", "events"].map((section) => <OwnProblems key={section} path={[...type.path, section]} />)}
      </fieldset>
    </div>
  );
}
