import { createContext, useContext } from "react";
import type { View } from "./api";
import type { Level, Selection, Trail } from "./place";
import type { Run } from "./run/useRun";
import type { File } from "./useFile";

/** What all parts of the page share. */
export interface Editor {
  file: File;
  view: View;
  run: Run;
  trail: Trail;
  /** The type that is shown, unless the file has none. */
  level?: Level;
  selections: Selection[];
  /** It is set if just one thing is selected. */
  selection?: Selection;
  select(...selections: Selection[]): void;
  visit(trail: Trail, selection?: Selection): void;
  tell(message: string): void;
}

export const EditorContext = createContext<Editor | undefined>(undefined);

export function useEditor(): Editor {
  return useContext(EditorContext)!;
}
