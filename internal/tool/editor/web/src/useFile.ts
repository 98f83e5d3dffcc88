// The text that is edited, with its history.
import { useEffect, useRef, useState } from "react";
import { call, Conflict, messageOf, type Change, type Draft, type Revision, type View } from "./api";

interface State {
  disk: Revision;
  view: View;
  past: string[];
  future: string[];
}

export interface Reworked {
  /** Those of the boxes that it has made. */
  names: string[];
  note: string;
}

export interface File extends State {
  unsaved: boolean;
  /** Saving has been refused, since the file has changed on disk. */
  conflict: boolean;
  /** A function gives its changes when their turn comes, and so sees all those before. */
  /** With no changes, it reads the folder and the other files anew. */
  edit(...changes: (Change | ((view: View) => Change[]))[]): Promise<boolean>;
  /** Makes a change that the server works out, as one step. */
  rework(route: string, request: object): Promise<Reworked | undefined>;
  replace(text: string): void;
  undo(): void;
  redo(): void;
  save(): void;
  saveAs(name: string): void;
  reload(): void;
  /** Returns the text once all changes so far are made. */
  settled(): Promise<Draft & { meaning: string }>;
}

export function useFile(name: string, complain: (message: string) => void): { file?: File; busy: boolean } {
  const [state, setState] = useState<State>();
  const [conflict, setConflict] = useState(false);
  const [waiting, setWaiting] = useState(0);
  // Requests go one at a time, and each sees what the last has left in current.
  const current = useRef<State>(undefined);
  const queue = useRef(Promise.resolve(true));

  function enqueue(next: (now: State) => Promise<State>): Promise<boolean> {
    setWaiting((n) => n + 1);
    return (queue.current = queue.current
      .then(async () => {
        setState((current.current = await next(current.current!)));
        complain("");
        return true;
      })
      .catch((error: unknown) => {
        if (error instanceof Conflict) setConflict(true);
        else complain(messageOf(error));
        return false;
      })
      .finally(() => setWaiting((n) => n - 1)));
  }

  // What does not come from the text is asked for apart, so that an edit stays quick.
  const stock = useRef<Pick<View, "blocks" | "folder" | "protocols">>(undefined);
  async function viewOf(disk: Revision, text: string, changes: Change[] = [], restock = false): Promise<View> {
    if (restock || !stock.current) stock.current = await call("stock", {});
    return { ...(await call<View>("edit", { file: disk.file, text, changes })), ...stock.current };
  }
  const record = (now: State, view: View): State => ({ ...now, view, ...(view.text !== now.view.text && { past: [...now.past, now.view.text], future: [] }) });

  async function open(now?: State): Promise<State> {
    const disk = await call<Revision & { start: string }>("open", { file: now?.disk.file ?? name });
    const view = await viewOf(disk, disk.start);
    setConflict(false);
    return now ? { ...record(now, view), disk } : { disk, view, past: [], future: [] };
  }

  function travel(from: "past" | "future", to: "past" | "future"): void {
    void enqueue(async (now) => {
      const text = now[from].at(-1);
      if (text === undefined) return now;
      return { ...now, view: await viewOf(now.disk, text), [from]: now[from].slice(0, -1), [to]: [...now[to], now.view.text] };
    });
  }

  function store(as?: string): void {
    void enqueue(async (now) => {
      const target = as ? { file: as, version: "" } : now.disk;
      const disk = await call<Revision>("save", { ...target, text: now.view.text }).catch((error: unknown) => {
        throw as && error instanceof Conflict ? new Error(`${as} is there already: name another`) : error;
      });
      setConflict(false);
      if (as) history.replaceState(null, "", `?file=${encodeURIComponent(as)}`);
      return { ...now, disk, view: await viewOf(disk, disk.text, [], true) };
    });
  }

  useEffect(() => void enqueue(open), []);

  const file: File | undefined = state && {
    ...state,
    conflict,
    unsaved: state.view.text !== state.disk.text,
    edit: (...changes) => enqueue(async (now) => record(now, await viewOf(now.disk, now.view.text, changes.flatMap((c) => (typeof c === "function" ? c(now.view) : c)), changes.length === 0))),
    async rework(route, request) {
      let made: Reworked | undefined;
      await enqueue(async (now) => {
        const reply = await call<Reworked & { view: View }>(route, { file: now.disk.file, text: now.view.text, ...request });
        made = reply;
        return record(now, { ...reply.view, ...stock.current });
      });
      return made;
    },
    replace: (text) => void enqueue(async (now) => record(now, await viewOf(now.disk, text))),
    undo: () => travel("past", "future"),
    redo: () => travel("future", "past"),
    save: () => store(),
    saveAs: store,
    reload: () => void enqueue(open),
    settled: () => queue.current.then(() => ({ file: current.current!.disk.file, text: current.current!.view.text, meaning: current.current!.view.meaning })),
  };
  return { file, busy: waiting > 0 };
}
