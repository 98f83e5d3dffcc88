// A diagram with its menu and its keys.
import { ReactFlowProvider } from "@xyflow/react";
import { useEffect, useRef, useState, type ReactNode } from "react";
import { createPortal } from "react-dom";
import { fresh, keys, set } from "../changes";
import { isTyping } from "../clipboard";
import { useEditor } from "../context";
import { all, at, findType, typeName } from "../model";
import type { Level } from "../place";
import { brief, stateLines } from "../run/values";
import { Canvas } from "./Canvas";
import { focusForm, keysOf, useCommands, type Command } from "./commands";
import { Connect } from "./Connect";
import type { Box } from "./drawing";
import { useCamera } from "./useCamera";
import { useDiagram } from "./useDiagram";

function useKeys(commands: Command[], focus: () => void): void {
  useEffect(() => {
    function press(e: KeyboardEvent): void {
      const [pressed, target] = [keysOf(e), e.target as HTMLElement];
      if (e.defaultPrevented || target.closest("dialog") || (pressed === "Escape" && document.querySelector(":popover-open"))) return;
      const onBoard = target === document.body || target.closest(".diagram");
      if (pressed === "Escape" && !onBoard) return void setTimeout(focus); // once a field has taken back what was typed
      // Paste comes as an event of its own, with the text. Elsewhere on the page, only keys that mean nothing there count.
      const elsewhere = /^(Ctrl-[CXDGE]|Delete|\?)$/.test(pressed) && !getSelection()?.toString();
      const run = commands.find((c) => c.keys === pressed)?.run;
      if (run && !isTyping(target) && pressed !== "Ctrl-V" && (onBoard || elsewhere)) (e.preventDefault(), focus(), run());
    }
    window.addEventListener("keydown", press);
    return () => window.removeEventListener("keydown", press);
  });
}

/** The variables and the last messages of a state machine in a run. */
function Variables({ path }: { path: string }): ReactNode {
  const { shot } = useEditor().run;
  const last = shot?.events.findLast((e) => e.model === path);
  const bags = (["in", "out"] as const).flatMap((side) => Object.entries(last?.[side] ?? {}).map(([port, bag]) => `${side} ${port}: ${brief(bag)}`));
  return shot?.states[path] && <ul className="variables" aria-label="Variables">{[...stateLines(shot.states[path]), ...bags].map((line) => <li key={line}>{line}</li>)}</ul>;
}

interface Props {
  level: Level;
  /** Where its buttons go. */
  bar: HTMLElement;
}

function Parts({ level, bar }: Props): ReactNode {
  const { file, view, trail, select, visit } = useEditor();
  const { type, path } = level;
  const diagram = useDiagram(level);
  const camera = useCamera(diagram.layout.extent);
  const [connecting, setConnecting] = useState(false);
  const menu = useRef<HTMLDivElement>(null);
  const focus = (): void => camera.frame.current?.focus();

  function enter({ selection }: Box): void {
    const component = at(type.body, "components", selection?.key ?? "");
    if (component && findType(view, typeName(component))) visit({ ...trail, hops: [...trail.hops, { component: component.key }] });
    else focusForm();
  }
  function addPhase(): void {
    const key = fresh("phase", keys(all(type.body, "phases")));
    void file.edit(set([...type.path, "phases", key], "inf")).then((ok) => ok && select({ section: "phases", key }));
  }
  const showMenu = (): void => (menu.current!.showPopover(), menu.current!.querySelector("button")!.focus());
  const commands = useCommands(diagram, camera, { enter, addPhase, showMenu, connect: () => setConnecting(true) });
  useKeys(commands, focus);

  const buttons = (
    <>
      {type.own && type.machine && <button onClick={addPhase}>Add phase</button>}
      <button onClick={camera.fit}>Fit</button>
      <button popoverTarget="menu">Diagram ▾</button>
      <div id="menu" popover="auto" ref={menu}>
        {commands.filter((c) => !c.hidden).map(({ name, keys, run }) => (
          <button key={name} aria-label={name} disabled={!run} onClick={() => (menu.current!.hidePopover(), focus(), run && run())}>{name} <kbd>{keys}</kbd></button>
        ))}
        <p className="help">Arrows select a box, with Shift more, and with Ctrl they move it. Shift-click and Shift-drag select several. / finds a block to add.</p>
      </div>
    </>
  );
  return (
    <>
      {createPortal(buttons, bar)}
      <Canvas diagram={diagram} camera={camera} enter={enter} />
      {type.machine && path !== undefined && <Variables path={path} />}
      {connecting && <Connect diagram={diagram} close={() => (setConnecting(false), focus())} />}
    </>
  );
}

export function Board(props: Props): ReactNode {
  return <ReactFlowProvider><Parts {...props} /></ReactFlowProvider>;
}
