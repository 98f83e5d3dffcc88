// A run of the model, up to some point.
import { useEffect, useRef, useState } from "react";
import { call, messageOf, type Snapshot } from "./api";
import type { File } from "./useFile";

export interface Settings {
  protocol: string;
  classic: boolean;
  seed: string;
  watch: string[];
}

/** How far to go. With neither steps nor time, that is to the end, under the chosen protocol. */
export interface Goal {
  steps?: number;
  time?: number;
  replay?: string;
}

export interface Run {
  settings: Settings;
  goal?: Goal;
  shot?: Snapshot;
  busy: boolean;
  playing: boolean;
  /** Each is a path or a condition. */
  breaks: string[];
  toggleBreak(text: string): void;
  go(goal: Goal): void;
  step(by: number): void;
  change(settings: Partial<Settings>): void;
  toggle(name: string): void;
  reset(): void;
}

export function useRun(file: File, complain: (message: string) => void): Run {
  const [settings, setSettings] = useState<Settings>({ protocol: "sequential", classic: false, seed: "1", watch: [] });
  const [goal, setGoal] = useState<Goal>();
  const [made, setMade] = useState<{ shot: Snapshot; text: string }>();
  const [busy, setBusy] = useState(false);
  const [breaks, setBreaks] = useState<string[]>([]);
  const flight = useRef<AbortController>(undefined);

  function reset(): void {
    flight.current?.abort();
    setGoal(undefined);
    setMade(undefined);
    setBusy(false);
  }

  async function request(goal: Goal, settings: Settings): Promise<void> {
    flight.current?.abort();
    const { signal } = (flight.current = new AbortController());
    setGoal(goal);
    setBusy(true);
    try {
      const draft = await file.settled();
      const shot = await call<Snapshot>("run", { ...draft, ...settings, ...goal }, signal);
      setMade({ shot, text: draft.text });
      if (goal.time !== undefined || shot.steps < (goal.steps ?? 0)) setGoal({ replay: goal.replay, steps: shot.steps + (shot.fault ? 1 : 0) });
      complain("");
    } catch (error) {
      if (signal.aborted) return;
      complain(messageOf(error));
      reset();
    }
    setBusy(false);
  }

  function change(part: Partial<Settings>): void {
    setSettings({ ...settings, ...part });
    if (goal) void request(goal, { ...settings, ...part });
  }

  // What a run has shown is of no use for another text.
  const stale = made !== undefined && made.text !== file.view.text;
  useEffect(() => {
    if (stale && !busy) reset();
  });

  return {
    settings, goal, busy, change, reset, breaks, playing: false,
    toggleBreak: (text) => setBreaks(breaks.includes(text) ? breaks.filter((b) => b !== text) : [...breaks, text]),
    shot: stale ? undefined : made?.shot,
    go: (goal) => void request(goal, settings),
    step: (by) => void request({ replay: goal?.replay, steps: Math.max((goal?.steps ?? 0) + by, 0) }, settings),
    toggle: (name) => change({ watch: settings.watch.includes(name) ? settings.watch.filter((w) => w !== name) : [...settings.watch, name] }),
  };
}
