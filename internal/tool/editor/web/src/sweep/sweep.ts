// The requests and replies of sweeps, and the one that is under way.
import { useEffect, useRef, useState } from "react";
import { call, messageOf, type Draft } from "../api";
import type { File } from "../useFile";

/** In the words of the command line: params and base have NAME=VALUES. */
export interface Form {
  params: string[];
  base: string[];
  replications: string;
  until: string;
  seed: string;
  classic: boolean;
}

export interface Sheet {
  title: string;
  rows: string[][];
  notes: string[];
}

export interface Findings {
  id: number;
  file: string;
  meaning: string;
  form: Form;
  command: string;
  runs: number;
  failed: number;
  missing: number;
  warnings: string[];
  results: string[];
  /** Each setting is NAME=VALUE. */
  varied: { name: string; settings: string[] }[];
  means: Sheet;
  differences: Sheet | null;
  failures: Sheet;
}

export interface Tally {
  id: number;
  done: number;
  planned: number;
  found?: Findings;
  error?: string;
}

/** Reports each line of the reply, until the last. */
async function follow(draft: Draft, form: Form, report: (tally: Tally) => void, signal: AbortSignal): Promise<Findings> {
  const gone = (): never => {
    throw new Error("dxex edit does not answer.");
  };
  const response = await fetch("api/sweep", { method: "POST", body: JSON.stringify({ ...draft, form }), signal }).catch(gone);
  if (!response.ok) throw new Error(await response.text());
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ""; ; ) {
    const lines = (rest + ((await reader.read().catch(gone)).value ?? gone())).split("\n");
    rest = lines.pop()!;
    if (lines.length === 0) continue;
    const tally = JSON.parse(lines.at(-1)!) as Tally;
    if (tally.error) throw new Error(tally.error);
    if (tally.found) return tally.found;
    report(tally);
  }
}

export interface Sweep {
  /** It is set while a sweep is under way. */
  tally?: Tally;
  /** What the last sweep has found, which may be of another model. */
  found?: Findings;
  error: string;
  start(form: Form): void;
  cancel(): void;
}

/** Restored is told of a sweep of this model that an earlier page has made. */
export function useSweep(file: File, restored: (form: Form) => void): Sweep {
  const [state, setState] = useState<Pick<Sweep, "tally" | "found" | "error">>({ error: "" });
  const flight = useRef<AbortController>(undefined);
  const cancelled = useRef(false);

  useEffect(() => {
    call<Findings | null>("sweep/last", { file: file.disk.file, text: file.view.text }).then((found) => {
      if (!found || flight.current) return;
      setState({ found, error: "" });
      restored(found.form);
    }, () => {}); // the next request tells of it
    return () => flight.current?.abort();
  }, []);

  function report(tally: Tally): void {
    setState({ tally, error: "" });
    // It is sent from here, since only the first line says which sweep to cancel.
    if (cancelled.current) call("sweep/cancel", { id: tally.id }).catch(() => flight.current?.abort());
    cancelled.current = false;
  }

  async function start(form: Form): Promise<void> {
    const { signal } = (flight.current = new AbortController());
    cancelled.current = false;
    report({ id: 0, done: 0, planned: 0 });
    try {
      setState({ found: await follow(await file.settled(), form, report, signal), error: "" });
    } catch (error) {
      setState({ found: state.found, error: messageOf(error) });
    }
  }

  return { ...state, start: (form) => void start(form), cancel: () => void (cancelled.current = true) };
}
