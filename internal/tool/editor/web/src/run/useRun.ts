// A run of the model, as the page sees it.
import { useEffect, useLayoutEffect, useReducer, useState } from "react";
import type { File } from "../useFile";
import { Player, type Goal, type Host, type Settings } from "./player";
import type { Snapshot } from "./shot";

export interface Run {
  player: Player;
  settings: Settings;
  /** It is another object each time that a person moves the run. */
  goal?: object;
  shot?: Snapshot;
  busy: boolean;
  playing: boolean;
  /** Each is a path or a condition. */
  breaks: string[];
  /** The names that are plotted. */
  watch: string[];
  go(goal: Goal): void;
  change(settings: Partial<Settings>): void;
  toggle(name: string): void;
  toggleBreak(text: string): void;
}

const toggled = (all: string[], one: string): string[] => (all.includes(one) ? all.filter((other) => other !== one) : [...all, one]);

export function useRun(file: File, complain: (message: string) => void): Run {
  const [, changed] = useReducer((n: number) => n + 1, 0);
  const outdated = (name: string): void => void file.edit().then(() => complain(`${name} has changed, so the run has been reset.`));
  const host: Host = { settled: file.settled, changed, complain, outdated };
  const [player] = useState(() => new Player(host));
  useLayoutEffect(() => void (player.host = host));

  // Moving a box does not change a text's meaning.
  const { meaning } = file.view;
  useLayoutEffect(() => player.follow(file.disk.file, meaning), [file.disk.file, meaning]);
  const shot = player.isOf(file.disk.file, meaning) ? player.shot : undefined;

  useEffect(() => {
    const timer = setInterval(() => void player.check(), 1000);
    const listening = new AbortController();
    addEventListener("pagehide", () => player.leave(), listening);
    return () => (clearInterval(timer), listening.abort());
  }, []);

  const { settings, goal, busy, playing, breaks } = player;
  const watch = player.watch ?? shot?.plots.map((plot) => plot.name) ?? [];
  return {
    player, settings, goal, shot, busy, playing, breaks, watch,
    go: (goal) => player.go(goal),
    change(part) {
      player.settings = { ...settings, ...part };
      if (part.protocol === undefined) player.reset(); // every protocol gives the same run
      changed();
    },
    toggle: (name) => ((player.watch = toggled(watch, name)), player.again()),
    toggleBreak: (text) => void player.setBreaks(toggled(breaks, text)),
  };
}
