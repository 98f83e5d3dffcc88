// What an empty file can start from.
import "./start.css";
import { useEffect, useState, type ReactNode } from "react";
import { call, messageOf } from "./api";
import { useEditor } from "./context";

interface Example {
  name: string;
  summary: string;
  text: string;
  needs: { name: string }[];
}

interface Offer {
  examples: Example[];
  models: { file: string; summary: string }[];
  program: string;
}

const folderOf = (e: Example): string => e.name.slice(0, e.name.indexOf("/"));
const nameOf = (e: Example): string => e.name.slice(e.name.indexOf("/") + 1);

function Group({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return <section aria-label={title}><h2>{title}</h2><div className="cards">{children}</div></section>;
}

function Start({ empty }: { empty(): void }): ReactNode {
  const { file, tell } = useEditor();
  const [offer, setOffer] = useState<Offer>();
  useEffect(() => void call<Offer>("start", {}).then(setOffer, (error: unknown) => tell(messageOf(error))), []);
  const whole = offer?.examples.filter((e) => e.needs.length === 0) ?? [];
  const needy = offer?.examples.filter((e) => e.needs.length > 0) ?? [];
  return (
    <main className="start" aria-label="Start">
      <div className="controls">
        <button className="primary" autoFocus onClick={empty}>An empty model</button>
        <span>or start from an example. Nothing is written until you save it as <b>{file.disk.file}</b>, and Undo comes back here.</span>
      </div>
      {offer && offer.models.length > 0 && (
        <Group title="Open a model in this folder">
          {offer.models.map((m) => <a key={m.file} href={`?file=${encodeURIComponent(m.file)}`}><b>{m.file}</b> <span>{m.summary}</span></a>)}
        </Group>
      )}
      {[...new Set(whole.map(folderOf))].map((folder) => (
        <Group key={folder} title={`Examples: ${folder}`}>
          {whole.filter((e) => folderOf(e) === folder).map((e) => <button key={e.name} onClick={() => file.replace(e.text)}><b>{nameOf(e)}</b> <span>{e.summary}</span></button>)}
        </Group>
      ))}
      {needy.length > 0 && (
        <Group title="Examples with files beside them">
          <p className="help">The editor writes only the model file. Run one of these commands in its folder, and load this page again.</p>
          {needy.map((e) => <div key={e.name}><code>{offer?.program} new --from {e.name}</code> <span>{e.summary} ({e.needs.map((f) => f.name).join(", ")})</span></div>)}
        </Group>
      )}
    </main>
  );
}

/** Offers the examples for as long as an empty file has had no change. */
export function OrStart({ children }: { children: ReactNode }): ReactNode {
  const { file } = useEditor();
  const [declined, setDeclined] = useState(false);
  const offered = !declined && file.disk.text.trim() === "" && file.past.length === 0;
  return offered ? <Start empty={() => setDeclined(true)} /> : children;
}
