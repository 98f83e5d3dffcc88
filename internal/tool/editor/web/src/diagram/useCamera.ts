// Which part of a diagram is in sight.
import { getViewportForBounds, useReactFlow } from "@xyflow/react";
import { useEffect, useLayoutEffect, useRef, type RefObject } from "react";
import type { Rect, Size } from "../layout/geometry";

export const leastZoom = 0.02;

export interface Camera {
  frame: RefObject<HTMLDivElement | null>;
  /** Shows all of the diagram, and goes on doing so as that changes, until it is held. */
  fit(): void;
  hold(): void;
  zoom(by: number): void;
  /** Brings a box into sight, if it is not. */
  reveal(box: Rect): void;
}

export function useCamera(extent: Rect): Camera {
  const flow = useReactFlow();
  const frame = useRef<HTMLDivElement>(null);
  const state = useRef({ extent, following: true });
  const size = useRef<Size>({ width: 0, height: 0 }); // to ask the frame would make the browser lay out the page
  state.current.extent = extent;

  function follow(): void {
    const { extent, following } = state.current;
    if (!following || size.current.width === 0) return;
    const whole = { ...extent, width: extent.width || 1, height: extent.height || 1 };
    void flow.setViewport(getViewportForBounds(whole, size.current.width, size.current.height, leastZoom, 1.25, "16px"));
  }
  useLayoutEffect(follow, [JSON.stringify(extent), flow.viewportInitialized]);
  useEffect(() => {
    const observer = new ResizeObserver(([entry]) => ((size.current = entry!.contentRect), follow()));
    observer.observe(frame.current!);
    return () => observer.disconnect();
  }, [flow]);

  const hold = (): void => void (state.current.following = false);
  return {
    frame, hold,
    fit: () => ((state.current.following = true), follow()),
    zoom: (by) => (hold(), void flow.zoomTo(flow.getZoom() * by)),
    reveal(box) {
      const [{ x, y, zoom }, { width, height }] = [flow.getViewport(), size.current];
      const push = (from: number, length: number, room: number): number => Math.max(8 - from, Math.min(room - 8 - from - length, 0));
      if (!state.current.following) void flow.setViewport({ zoom, x: x + push(box.x * zoom + x, box.width * zoom, width), y: y + push(box.y * zoom + y, box.height * zoom, height) });
    },
  };
}
