// Copying, pasting and grouping. What is copied is a small model file, so it goes to another tab or to a text editor too.
import { useEffect } from "react";
import { call, messageOf } from "./api";
import { useEditor } from "./context";
import type { Type } from "./model";

/** What was last copied here. It stands in for the system's clipboard until that has it, or if that refuses it. */
let held: { text: Promise<string>; shared: boolean } | undefined;

export function isTyping(target: EventTarget | null): target is HTMLElement {
  return target instanceof HTMLElement && target.matches("input:not([type=range], [type=checkbox]), textarea, select");
}

export interface Clipboard {
  copy(names: string[]): void;
  paste(): void;
  duplicate(names: string[]): void;
  group(names: string[]): void;
}

export function useClipboard(type: Type, done: () => void): Clipboard {
  const { file, select, tell } = useEditor();
  const complain = (error: unknown): void => tell(messageOf(error));
  const excerpt = async (names: string[]): Promise<string> => call("copy", { ...(await file.settled()), type: type.name, names });

  async function rework(route: string, request: object): Promise<void> {
    const made = await file.rework(route, { type: type.name, ...request });
    if (!made) return;
    select(...made.names.map((key) => ({ section: type.machine ? ("phases" as const) : ("components" as const), key })));
    tell(made.note);
    done();
  }
  const insert = (text: Promise<string>): void => void text.then((excerpt) => rework("paste", { excerpt })).catch(complain);

  useEffect(() => {
    document.onpaste = (e) => {
      if (isTyping(e.target) || !type.own) return;
      const text = e.clipboardData?.getData("text/plain") ?? "";
      e.preventDefault();
      insert(held && !(held.shared && text) ? held.text : Promise.resolve(text));
    };
    return () => void (document.onpaste = null);
  });

  return {
    copy(names) {
      const now: typeof held = (held = { text: excerpt(names), shared: false });
      now.text.then((text) => navigator.clipboard.writeText(text).then(() => void Object.assign(now, { shared: true }), () => {}), complain);
    },
    paste: () => insert(held?.text ?? navigator.clipboard.readText()),
    duplicate: (names) => insert(excerpt(names)),
    group: (names) => void rework("group", { names }),
  };
}
