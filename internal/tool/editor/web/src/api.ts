// The server's requests and replies. Package editor defines them.

export type Path = string[];

/** A value of a file, under its key or its index. */
export interface Value {
  key: string;
  text: string;
  source?: string;
  list?: boolean;
  children?: Value[];
  /** Its value is written elsewhere, and if it is merged its key is too. */
  alias?: boolean;
  merged?: boolean;
}

export interface Problem {
  file: string;
  line: number;
  message: string;
  warning: boolean;
  path: Path;
}

export interface Port {
  name: string;
  help: string;
  input: boolean;
  array: boolean;
}

export interface Param {
  name: string;
  help: string;
  default: string;
  kind?: string;
  choices?: string[];
  topic?: string;
  sees?: string[];
}

export interface Signature {
  name: string;
  summary: string;
  /** Where the palette lists a block. */
  group?: string;
  ports: Port[];
  params: Param[];
  results?: string[];
  of?: "any" | "records";
}

export interface View {
  text: string;
  /** It is the same for texts that differ only in where their boxes are. */
  meaning: string;
  files: { file: string; root: Value | null }[];
  problems: Problem[];
  blocks: Signature[];
  /** The components that are FMUs, as Type.component. */
  units: Record<string, Signature>;
  /** The type of each block's jobs, likewise. */
  carried: Record<string, string>;
  folder: string[];
  protocols: string[];
}

export interface Change {
  do: "set" | "append" | "delete" | "rename" | "first" | "place";
  path: Path;
  value?: unknown;
  source?: string;
}

export interface Draft {
  file: string;
  text: string;
}

export interface Revision extends Draft {
  version: string;
}

export type { Gauge, Snapshot, Transition } from "./run/shot";

/** The file on disk has changed since it was opened. */
export class Conflict extends Error {}

export async function call<Reply>(name: string, request: object, signal?: AbortSignal): Promise<Reply> {
  const init = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(request), signal };
  const response = await fetch(`api/${name}`, init).catch((): never => {
    throw new Error(signal?.aborted ? "Stopped." : "dxex edit does not answer. Your text is still in the Source tab.");
  });
  if (!response.ok) {
    throw new (response.status === 409 ? Conflict : Error)((await response.text()).trim());
  }
  return response.json();
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
