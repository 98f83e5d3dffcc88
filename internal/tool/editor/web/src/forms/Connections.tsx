// The couplings of one component, port by port. They are picked from lists, so this needs no mouse.
import type { ReactNode } from "react";
import type { Port, Value, View } from "../api";
import { couple, keys } from "../changes";
import { useEditor } from "../context";
import { all, couplingsOf, ends, signatureOf, type Type } from "../model";
import { erase, Input, Small } from "./fields";

type Terminal = [component: string | undefined, port: string];

/** Lists where a coupling can start, or where one can end. */
export function terminals(view: View, type: Type, sources: boolean): Terminal[] {
  return [
    ...all(type.body, "components").flatMap((c) => (signatureOf(view, type, c)?.ports ?? []).filter((p) => p.input !== sources).map((p): Terminal => [c.key, p.name])),
    ...keys(all(type.body, sources ? "in" : "out")).map((name): Terminal => [undefined, name]),
  ];
}

export function written([component, port]: Terminal): string {
  return component ? `${component}.${port}` : port;
}

interface Props {
  type: Type;
  component: Value;
  ports: Port[];
}

export function Connections({ type, component, ports }: Props): ReactNode {
  const { file, view, select } = useEditor();
  const couplings = couplingsOf(type).map((c) => ({ path: c.path, ends: ends(c.value) }));
  const [sources, targets] = [terminals(view, type, true), terminals(view, type, false)];
  return ports.map((port) => {
    const [near, far, others] = port.input ? ([1, 0, sources] as const) : ([0, 1, targets] as const);
    const own: Terminal = [component.key, port.name];
    const coupled = couplings.filter((c) => c.ends[near].component === component.key && c.ends[near].port === port.name);
    function add(name: string): void {
      const other = others.find((t) => written(t) === name)!;
      void file.edit(port.input ? couple(view, type, other, own) : couple(view, type, own, other));
    }
    return (
      <div key={port.name + port.input}>
        <div className="field">
          <span aria-hidden>{port.name}</span>
          <Input
            label={port.input ? `Couple to ${port.name}` : `Couple from ${port.name}`} value="" hint={port.input ? "comes from…" : "goes to…"} commit={add}
            options={["", ...others.map(written).filter((name) => port.array || !coupled.some((c) => c.ends[far].text === name))]}
          />
        </div>
        <p className="help note">{port.help}</p>
        {coupled.map(({ path, ends }) => (
          <div key={path.join()} className="pair coupled">
            <a href="#" onClick={(e) => (e.preventDefault(), select({ section: "couplings", key: path.slice(1).join("/") }))}>{port.input ? "←" : "→"} {ends[far].text}</a>
            <Small label={`Uncouple ${ends[0].text} from ${ends[1].text}`} onClick={() => void file.edit(erase([...type.path, ...path]))}>×</Small>
          </div>
        ))}
      </div>
    );
  });
}
