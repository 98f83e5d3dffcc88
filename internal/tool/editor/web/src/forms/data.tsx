// The folder's tables and FMUs: which there are, and what is in them.
import { useEffect, useState, type ReactNode } from "react";
import { call, messageOf, type Value } from "../api";
import { useEditor } from "../context";
import { at, text, type Type } from "../model";

/** A way to declare a column of a file. */
export interface Column {
  name: string;
  type: string;
  header?: string;
  by?: string;
  gaps?: boolean;
}

export interface Preview {
  headers: string[];
  rows: string[][];
  columns: Column[];
}

export interface Answer<Reply> {
  reply?: Reply;
  error?: string;
}

/** Asks the server whenever the request changes, and on coming back to the window, since files may have changed meanwhile. */
export function useAnswer<Reply>(route: string, request: object | undefined): Answer<Reply> {
  const [answer, setAnswer] = useState<Answer<Reply>>({});
  useEffect(() => {
    if (!request) return setAnswer({});
    const control = new AbortController();
    const ask = (): void => void call<Reply>(route, request, control.signal).then((reply) => setAnswer({ reply }), (error) => control.signal.aborted || setAnswer({ error: messageOf(error) }));
    ask();
    addEventListener("focus", ask, { signal: control.signal });
    return () => control.abort();
  }, [route, JSON.stringify(request)]);
  return answer;
}

export function useFiles(type: Type, units = false): string[] {
  return (useAnswer<string[]>("data", { file: type.file }).reply ?? []).filter((name) => /\.fmu$/i.test(name) === units);
}

/** Returns what a setting comes to by default: it may be the name of a parameter. */
function resolved(type: Type, settings: Value | undefined, key: string): string {
  return at(type.body, "params", text(settings, key))?.text ?? text(settings, key);
}

export function usePreview(type: Type, settings: Value | undefined, wanted: string[], fileKey = "file"): Answer<Preview> {
  const [name, sheet, decimal] = [fileKey, "sheet", "decimal"].map((key) => resolved(type, settings, key));
  return useAnswer("table", name ? { file: type.file, name, sheet, decimal, wanted } : undefined);
}

export function Rows({ answer: { reply, error } }: { answer: Answer<Preview> }): ReactNode {
  const { view } = useEditor();
  if (!reply) return error && !view.problems.some((p) => p.message.includes(error)) && <p className="help note">{error}</p>;
  return (
    <div className="rows" tabIndex={0} role="group" aria-label="First rows">
      <table>
        <thead><tr>{reply.headers.map((header, i) => <th key={i}>{header}</th>)}</tr></thead>
        <tbody>{reply.rows.map((row, i) => <tr key={i}>{row.map((cell, j) => <td key={j}>{cell}</td>)}</tr>)}</tbody>
      </table>
    </div>
  );
}
