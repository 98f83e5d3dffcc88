// What the Verify tab asks of dxex reach, and what that answers.

export interface Replay {
  steps: number;
  message: string;
  inputs?: Given[];
  loop?: { inputs?: Given[] };
}

interface Given {
  time: number;
  port: string;
  value: string;
}

export interface Liveness {
  property: string;
  verdict: "holds" | "holds_if_fair" | "fails" | "unknown";
  worst_case: number | null;
}

export interface Finding {
  kind: string;
  message: string;
  orders: string[];
  replay: Replay;
}

interface Unreached {
  atomic: string;
  phase: string;
  line: number;
}

export interface Report {
  states: number;
  stopped?: string;
  safe: boolean;
  liveness: Liveness[];
  assumes: string[];
  warnings: string[];
  stuck: Unreached[];
  deadlocks: number;
  zero_time_loops: number;
  unreached_phases: Unreached[];
  unreached_transitions: Unreached[];
  findings: Finding[];
}

/** The form, as it is typed. */
export interface Question {
  always: string;
  trigger: string;
  goal: string;
  within: string;
  fair: boolean;
  anyOrder: boolean;
  /** The values of each input, by its port. */
  inputs: Record<string, string>;
  every: string;
}

export const blank: Question = { always: "", trigger: "", goal: "", within: "", fair: false, anyOrder: false, inputs: {}, every: "" };

/** Throws if the form is only half filled in. */
export function requestOf(q: Question, ports: string[]): object {
  const [always, trigger, goal, within, every] = [q.always, q.trigger, q.goal, q.within, q.every].map((text) => text.trim());
  if (!goal && (trigger || within)) throw new Error("Say what is to hold eventually, or clear whenever and within.");
  const inputs = ports.filter((port) => q.inputs[port]?.trim()).map((port) => `${port}=${q.inputs[port]}`);
  const period = inputs.length > 0 && every ? Number(every) : 1;
  if (!(period > 0 && period < Infinity)) throw new Error("The time between inputs must be a number above 0.");
  const due = within ? `${goal} within ${within}` : goal;
  return {
    always: always ? [always] : [], eventually: goal && !trigger ? [due] : [], leads_to: trigger ? [`${trigger} -> ${due}`] : [],
    fair: q.fair, any_order: q.anyOrder, inputs, input_every: period,
  };
}
