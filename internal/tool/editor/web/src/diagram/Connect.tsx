// Joins two ports or two phases with no mouse.
import { useEffect, useRef, type FormEvent, type ReactNode } from "react";
import { useEditor } from "../context";
import { same, type Box } from "./drawing";
import type { Diagram } from "./useDiagram";

interface Choice {
  box: Box;
  port: string;
  text: string;
}

export function Connect({ diagram, close }: { diagram: Diagram; close(): void }): ReactNode {
  const { file, selections, select } = useEditor();
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => dialog.current!.showModal(), []);
  const sides = [false, true].map((input) =>
    diagram.boxes.flatMap((box): Choice[] =>
      box.shape === "phase"
        ? [{ box, port: "", text: box.name }]
        : box.sockets.filter((s) => s.input === input).map((s) => ({ box, port: s.id, text: box.selection ? `${box.name}.${s.id}` : s.id })),
    ),
  );
  function submit(e: FormEvent<HTMLFormElement>): void {
    e.preventDefault();
    const [from, to] = sides.map((choices, i) => choices[(e.currentTarget.elements[i] as HTMLSelectElement).selectedIndex]);
    const { change, made } = diagram.join(from!.box, from!.port, to!.box, to!.port);
    void file.edit(change).then((ok) => ok && select(made));
    dialog.current!.close();
  }
  return (
    <dialog ref={dialog} onClose={close} aria-label="Connect">
      <form className="controls" onSubmit={submit}>
        {sides.map((choices, i) => (
          <label key={i}>
            {["From", "to"][i]}{" "}
            <select aria-label={["Start", "End"][i]} defaultValue={choices.find((c) => same(c.box.selection, selections[i]))?.text}>
              {choices.map((c) => <option key={c.text}>{c.text}</option>)}
            </select>
          </label>
        ))}
        <button className="primary" disabled={sides.some((choices) => choices.length === 0)}>Connect</button>
        <button type="button" onClick={() => dialog.current!.close()}>Cancel</button>
      </form>
    </dialog>
  );
}
