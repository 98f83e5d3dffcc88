// The variables of an FMU, of which there may be thousands.
import { useState, type ReactNode } from "react";
import type { Param } from "../api";
import { useEditor } from "../context";
import { at, items, text } from "../model";
import { useAnswer } from "./data";
import { erase, Field, Row, useAt } from "./fields";
import { Parameters, Strays, useWords, type Part } from "./Parameters";

interface Variable {
  name: string;
  plain: string;
  help: string;
  causality: string;
  settable: boolean;
  array: boolean;
  start: string;
  range: string;
  choices?: string[];
}

interface Unit {
  name: string;
  summary: string;
  version: number;
  step: number;
  variables: Variable[];
}

const mostShown = 30;

function VariableField({ part, variable: v, given, words }: { part: Part; variable: Variable; given?: string; words: string[] }): ReactNode {
  const { file } = useEditor();
  const path = [...part.path, "params", "outputs"];
  const outputs = at(part.value, "params", "outputs");
  const listed = items(outputs).find((item) => item.text === v.name || item.text === v.plain);
  const toggle = (): void => void file.edit(listed ? erase(listed === outputs ? path : [...path, listed.key]) : { do: "append", path, value: v.plain });
  const port = v.causality !== "output" && <label className="check"><input type="checkbox" aria-label={`Port for ${v.name}`} checked={Boolean(listed)} onChange={toggle} />port</label>;
  const help = [v.causality || "local", v.help, v.range, v.plain !== v.name && `${v.plain} in expressions`].filter(Boolean).join("; ");
  if (!v.settable && !given) return <Row label={v.name} help={help}><i className="help">worked out</i>{port}</Row>;
  return (
    <Field
      path={[...part.path, "params", given ?? v.plain]} label={v.name} help={help} hint={v.start} words={words} notation={v.array ? "expressions" : "text"}
      options={v.choices && !v.array ? ["", ...v.choices] : undefined} open
    >
      {port}
    </Field>
  );
}

export function UnitForm({ part, params }: { part: Part; params: Param[] }): ReactNode {
  const [filter, setFilter] = useState("");
  const name = text(part.value, "params", "file");
  const unit = useAnswer<Unit>("unit", name ? { file: part.type.file, name } : undefined).reply;
  const words = useWords(part);
  const unlisted = useAt([...part.path, "params", "outputs"]).problems;
  const isSetting = (key: string): boolean => params.some((p) => p.name === key);
  const keyOf = (v: Variable): string | undefined => [v.plain, v.name].find((key) => !isSetting(key) && at(part.value, "params", key));
  const rank = (v: Variable): number => (/parameter/i.test(v.causality) && v.settable ? 0 : v.settable ? 1 : v.causality === "output" ? 2 : 3);
  const terms = filter.toLowerCase().split(/\s+/);
  const found = (unit?.variables ?? []).filter((v) => terms.every((term) => `${v.name} ${v.plain} ${v.causality} ${v.help}`.toLowerCase().includes(term)));
  const shown = found.sort((a, b) => rank(a) - rank(b)).filter((v, i) => i < mostShown || keyOf(v));
  const settings = params.filter((p) => p.name !== "outputs" || unlisted.length > 0).map((p) => (p.name === "step" && unit?.step ? { ...p, default: String(unit.step) } : p));
  return (
    <>
      <Parameters part={part} params={settings} />
      {unit && (
        <section>
          <h3>{unit.name || name} <small>FMI {unit.version}</small></h3>
          <p className="help">{unit.summary}</p>
          <div className="pair"><input type="search" aria-label="Find a variable" placeholder={`Find among ${unit.variables.length} variables`} value={filter} onChange={(e) => setFilter(e.target.value)} /></div>
          <div className="variables">{shown.map((v) => <VariableField key={v.name} part={part} variable={v} given={keyOf(v)} words={words} />)}</div>
          {found.length > shown.length && <p className="help">{found.length - shown.length} more: type some of a name to find them.</p>}
        </section>
      )}
      <Strays part={part} known={(key) => isSetting(key) || Boolean(unit?.variables.some((v) => v.name === key || v.plain === key))} />
    </>
  );
}
