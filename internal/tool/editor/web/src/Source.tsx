// The file as text.
import { Component, useEffect, useRef, useState, type ReactNode } from "react";
import { messageOf } from "./api";
import { useEditor } from "./context";

/** Takes what is typed after each pause, and on being left. */
export function Source({ onFocus }: { onFocus?(): void }): ReactNode {
  const { file, view } = useEditor();
  const [typed, setTyped] = useState(view.text);
  // A text that was sent from here comes back later, and must not undo what has been typed since.
  const sent = useRef<string[]>([]);
  const send = (): void => {
    if (typed === (sent.current.at(-1) ?? view.text)) return;
    sent.current.push(typed);
    file.replace(typed);
  };
  useEffect(() => {
    const own = sent.current.indexOf(view.text);
    sent.current = own < 0 ? [] : sent.current.slice(own + 1);
    if (own < 0) setTyped(view.text);
  }, [view.text]);
  useEffect(() => {
    const timer = setTimeout(send, 500);
    const guard = (e: Event): void => void (typed !== view.text && e.preventDefault());
    window.addEventListener("beforeunload", guard);
    return () => (clearTimeout(timer), window.removeEventListener("beforeunload", guard));
  }, [typed, view.text]);
  return <textarea className="source" aria-label="Source" spellCheck={false} value={typed} onChange={(e) => setTyped(e.target.value)} onBlur={send} onFocus={onFocus} />;
}

/** Shows the source where a text cannot be drawn, so that it can still be mended and saved. */
export class OrSource extends Component<{ text: string; children: ReactNode }, { text: string; failure?: string }> {
  state: { text: string; failure?: string } = { text: this.props.text };

  static getDerivedStateFromError(error: unknown): object {
    return { failure: messageOf(error) };
  }

  static getDerivedStateFromProps({ text }: { text: string }, state: { text: string }): object | null {
    return text === state.text ? null : { text, failure: undefined };
  }

  render(): ReactNode {
    return this.state.failure ? <main><p role="alert">This cannot be drawn: {this.state.failure}</p><Source /></main> : this.props.children;
  }
}
