// Which part of a diagram is in sight.
import { getViewportForBounds, useReactFlow } from "@xyflow/react";
import { useEffect, useLayoutEffect, useRef, type RefObject } from "react";
import type { Rect } from "../layout/geometry";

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
  state.current.extent = extent;

  function follow(): void {
    const { extent, following } = state.current;
    if (!following || !frame.current) return;
    const whole = { ...extent, width: extent.width || 1, height: extent.height || 1 };
    void flow.setViewport(getViewportForBounds(whole, frame.current.clientWidth, frame.current.clientHeight, leastZoom, 1.25, "16px"));
  }
  useLayoutEffect(follow, [JSON.stringify(extent), flow.viewportInitialized]);
  useEffect(() => {
    const observer = new ResizeObserver(follow);
    observer.observe(frame.current!);
    return () => observer.disconnect();
  }, [flow]);

  const hold = (): void => void (state.current.following = false);
  return {
    frame, hold,
    fit: () => ((state.current.following = true), follow()),
    zoom: (by) => (hold(), void flow.zoomTo(flow.getZoom() * by)),
    reveal(box) {
      const [{ x, y, zoom }, { clientWidth, clientHeight }] = [flow.getViewport(), frame.current!];
      const push = (from: number, length: number, room: number): number => Math.max(8 - from, Math.min(room - 8 - from - length, 0));
      if (!state.current.following) void flow.setViewport({ zoom, x: x + push(box.x * zoom + x, box.width * zoom, clientWidth), y: y + push(box.y * zoom + y, box.height * zoom, clientHeight) });
    },
  };
}
