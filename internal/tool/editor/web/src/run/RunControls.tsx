// The controls of a run, in the header.
import { useEffect, useState, type ReactNode } from "react";
import { isTyping } from "../clipboard";
import { useEditor } from "../context";
import { Input } from "../forms/fields";
import type { Player } from "./player";
import "./run.css";
import { round, short } from "./values";

/** Lists the speeds around the model's pace. */
function speeds({ pace = 1, chosen }: Player): number[] {
  const around = Array.from({ length: 19 }, (_, i) => round(pace, i - 6));
  return [...new Set([...around, chosen ?? pace, Infinity])].sort((a, b) => a - b);
}

function useKeys(actions: Record<string, () => void>): void {
  useEffect(() => {
    function press(e: KeyboardEvent): void {
      const pressable = e.target instanceof Element && e.target.matches("button, summary");
      const taken = isTyping(e.target) ? !e.target.matches("[type=range]") : e.key === " " && pressable;
      const action = actions[e.key.toLowerCase()];
      if (action && !taken && !e.ctrlKey && !e.metaKey && !e.altKey && !(e.repeat && /^[ r]$/i.test(e.key))) (e.preventDefault(), action());
    }
    addEventListener("keydown", press);
    return () => removeEventListener("keydown", press);
  });
}

/** Reaches a little beyond what has been seen, since all of a long run would leave its start no room. */
function spanOf({ shot, pace, furthest }: Player): number {
  const until = shot?.until ?? Infinity;
  const span = round(Math.max(50 * (pace ?? 0), furthest * 1.1) || 1);
  return (span >= until / 2 ? Math.max(until, furthest) : shot?.ended ? furthest : span) || 1;
}

function TimeLine(): ReactNode {
  const { shot, player } = useEditor().run;
  // The thumb is where it is put, though the run gets there later. And the line does not grow under it.
  const [wanted, setWanted] = useState<number>();
  const [held, setHeld] = useState<number>();
  useEffect(() => void (player.busy || setWanted(undefined)));
  const span = held ?? spanOf(player);
  const [grain, time] = [round(span / 1000), wanted ?? shot?.time ?? 0];
  const go = (time: number): void => (setWanted(time), player.go({ time }));
  // The last notch is the end, whether or not that is a multiple of the others.
  const notches = Math.ceil(span / grain - 1e-9);
  return (
    <input
      type="range" aria-label="Time line" aria-valuetext={`time ${short(time, 7)}`} title={`From time 0 to ${short(span, 7)}`} disabled={!shot}
      max={notches} value={Math.round(time / grain)} onChange={(e) => go(Math.min(Number((e.target.valueAsNumber * grain).toPrecision(12)), span))}
      onPointerDown={() => (setHeld(span), addEventListener("pointerup", () => setHeld(undefined), { once: true }))}
    />
  );
}

function TimeField(): ReactNode {
  const { run: { shot, player }, tell } = useEditor();
  const [typed, setTyped] = useState<string>();
  function go(): void {
    const time = Number(typed || NaN);
    if (typed === undefined) return;
    if (!(time >= 0 && time < Infinity)) return tell(`"${typed}" is no time to go to: type a number, 0 or more.`);
    setTyped(undefined);
    player.go({ time });
  }
  return (
    <input
      className="time" aria-label="Time" placeholder="time" title="Type a time, and press Enter to go there" value={typed ?? (shot ? short(shot.time, 8) : "")}
      onChange={(e) => setTyped(e.target.value)} onBlur={() => setTyped(undefined)} onKeyDown={(e) => (e.key === "Enter" ? go() : e.key === "Escape" && setTyped(undefined))}
      onFocus={(e) => (player.playing && player.pause(), e.target.select())}
    />
  );
}

export function RunControls(): ReactNode {
  const { view, run, level } = useEditor();
  const { settings, shot, playing, player } = run;
  const all = speeds(player);
  const setSpeed = (speed = player.speed): void => ((player.chosen = speed), player.host.changed());
  const canGoBack = shot !== undefined && (shot.whole || shot.steps > 0 || shot.time > 0);
  const actions = {
    " ": () => (playing ? player.pause() : player.play()),
    ",": () => canGoBack && player.step(-1),
    ".": () => player.step(1),
    "<": () => setSpeed(all[all.indexOf(player.speed) - 1]),
    ">": () => setSpeed(all[all.indexOf(player.speed) + 1]),
    r: () => player.go({}),
    0: () => (player.travelling ? player.pause() : player.reset()),
  };
  useKeys(actions);

  // Of a counted component, a run shows the first atomics and the one that the diagram is within.
  const path = level?.path ?? "";
  useEffect(() => {
    player.focus = path;
    if (path.includes("[") && !shot?.gauges[path]) player.again();
  }, [path]);

  return (
    <div className="controls player" role="group" aria-label="Run">
      <button className="primary" title="Space" onClick={actions[" "]}>{playing ? "Pause" : "Play"}</button>
      <button title="Undo a step ( , )" disabled={!canGoBack} onClick={actions[","]}>Back</button>
      <button title="Make a step ( . )" onClick={actions["."]}>Step</button>
      <select aria-label="Speed" title="Simulated time in a second ( < and > )" value={player.chosen ?? ""} onChange={(e) => ((player.chosen = Number(e.target.value) || undefined), player.host.changed())}>
        <option value="">auto{player.pace && ` ${short(player.pace, 3)}/s`}</option>
        {all.map((speed) => <option key={speed} value={speed}>{speed === Infinity ? "flat out" : `${short(speed, 3)}/s`}</option>)}
      </select>
      <TimeLine />
      <TimeField />
      <button className="reset" title="0" disabled={!shot && !run.busy} onClick={actions[0]}>{player.travelling ? "Stop" : "Reset"}</button>
      <button title="Run to the end in one go, under the chosen protocol and past any breakpoint (R)" onClick={actions.r}>Run</button>
      <Input label="Protocol" value={settings.protocol} options={view.protocols} commit={(protocol) => run.change({ protocol })} />
      <label>seed <Input label="Seed" value={settings.seed} commit={(seed) => run.change({ seed })} /></label>
      <label><input type="checkbox" checked={settings.classic} onChange={(e) => run.change({ classic: e.target.checked })} /> Classic</label>
    </div>
  );
}
