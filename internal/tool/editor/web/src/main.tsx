import "@xyflow/react/dist/style.css";
import "./style.css";
import { useEffect, useMemo, useState, type ReactNode } from "react";
import { createRoot } from "react-dom/client";
import { isTyping } from "./clipboard";
import { EditorContext, useEditor, type Editor } from "./context";
import { Dock } from "./Dock";
import { ElementForm } from "./forms/ElementForm";
import { ModelForm } from "./forms/ModelForm";
import { TypeForm } from "./forms/TypeForm";
import { all, at, rootOf } from "./model";
import { Palette } from "./Palette";
import { levels, pathOf, type Selection, type Trail } from "./place";
import { RunControls } from "./run/RunControls";
import { useRun } from "./run/useRun";
import { OrSource } from "./Source";
import { Stage } from "./Stage";
import { OrStart } from "./Start";
import { useFile, type File } from "./useFile";

function useShortcuts(): void {
  const { file } = useEditor();
  useEffect(() => {
    document.title = `${file.unsaved ? "• " : ""}${file.disk.file} – dxex`;
    window.onbeforeunload = file.unsaved && file.past.length + file.future.length > 0 ? (e) => e.preventDefault() : null;
    window.onkeydown = (e) => {
      const typing = isTyping(e.target) ? e.target : undefined;
      const key = (e.ctrlKey || e.metaKey ? "^" : "") + e.key.toLowerCase();
      const action = key === "^s" ? file.save : typing ? undefined : { "^z": e.shiftKey ? file.redo : file.undo, "^y": file.redo }[key];
      if (action) {
        e.preventDefault();
        typing?.blur(); // which commits what is typed
        action();
        typing?.focus();
      }
    };
  });
}

function Header({ notice }: { notice: string }): ReactNode {
  const { file, tell } = useEditor();
  const [copy, setCopy] = useState(file.disk.file.replace(/(\.\w+)$/, "-mine$1"));
  useShortcuts();
  return (
    <header>
      <div className="controls">
        <h1><span title={file.disk.file}>{file.disk.file}</span> <small>{file.unsaved ? "not saved" : "saved"}</small></h1>
        <button disabled={file.past.length === 0} onClick={file.undo}>Undo</button>
        <button disabled={file.future.length === 0} onClick={file.redo}>Redo</button>
        <button onClick={file.save}>Save</button>
        <span className="grow" />
        <RunControls />
      </div>
      {notice && <div role="alert" className="controls"><span className="grow">{notice}</span><button aria-label="Dismiss" onClick={() => tell("")}>×</button></div>}
      {file.conflict && (
        <div role="alert" className="controls">
          Not saved: another program has changed the file.
          <button onClick={file.reload} title="Undo brings yours back">Load theirs</button>
          <button onClick={() => file.saveAs(copy)}>Save mine as</button>
          <input className="grow" aria-label="Name of the copy" value={copy} onChange={(e) => setCopy(e.target.value)} />
        </div>
      )}
    </header>
  );
}

function Inspector(): ReactNode {
  const { view, level, selection, selections, trail } = useEditor();
  const type = level?.type;
  if (selections.length > 1) {
    return <aside aria-label="Inspector"><h2>{selections.length} selected</h2><p className="help">Drag them, or use the menu <i>Diagram</i> to copy or delete them{type?.machine ? "" : ", or to make a coupled type of them"}.</p></aside>;
  }
  // A form is known by the place of its thing, so that a renaming keeps the focus.
  const place = selection?.section === "couplings" ? selection.key : all(type?.body, selection?.section ?? "").findIndex((v) => v.key === selection?.key);
  return (
    <aside aria-label="Inspector" key={`${trail.hops.length} ${selection?.section} ${place}`}>
      {!selection && trail.hops.length === 0 && rootOf(view) && <ModelForm />}
      {type && <fieldset disabled={!type.own}>{selection ? <ElementForm type={type} selection={selection} /> : <TypeForm type={type} />}</fieldset>}
    </aside>
  );
}

function Page({ file, notice, tell, busy }: { file: File; notice: string; tell(message: string): void; busy: boolean }): ReactNode {
  const run = useRun(file, tell);
  const [trail, setTrail] = useState<Trail>({ hops: [] });
  const [chosen, choose] = useState<Selection[]>([]);
  const way = levels(file.view, trail, run.shot);
  const level = way.at(-1);
  const selections = useMemo(() => chosen.filter((s) => at(level?.type.body, ...pathOf(s))), [chosen, level?.type]);
  const editor: Editor = {
    file, run, level, selections, tell,
    select: (...selections) => choose(selections),
    view: file.view,
    // An undo can take away what these point to.
    trail: { ...trail, hops: trail.hops.slice(0, Math.max(way.length - 1, 0)) },
    selection: selections.length === 1 ? selections[0] : undefined,
    visit: (trail, selection) => (setTrail(trail), choose(selection ? [selection] : [])),
  };
  return (
    <EditorContext value={editor}>
      <div className="page" aria-busy={busy || run.busy}>
        <Header notice={notice} />
        <OrStart><OrSource text={file.view.text}>
          <Palette />
          <Stage way={way} />
          <Inspector />
          <Dock />
        </OrSource></OrStart>
      </div>
    </EditorContext>
  );
}

function App(): ReactNode {
  const [notice, tell] = useState("");
  const { file, busy } = useFile(new URLSearchParams(location.search).get("file") ?? "", tell);
  return file ? <Page file={file} notice={notice} tell={tell} busy={busy} /> : <p role="alert">{notice}</p>;
}

createRoot(document.getElementById("app")!).render(<App />);
