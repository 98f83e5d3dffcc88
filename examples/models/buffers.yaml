# One buffer of two places, written in three ways, after Vu, Foures and Albert, "ProDEVS:
# an event-driven modeling and simulation tool for hybrid systems using state diagrams".
# It sends start when it has a job and its processor is free. A job that finds it full is lost.
dxex: 1
types:
  OnePhase:
    description: All of the state is in variables.
    in: {job: int, done: bool}
    out: {start: bool}
    vars: {queue: 0, free: true}
    phases:
      any: cond(queue > 0 && free, 0, inf)
    transitions:
      - {from: any, receive: job, when: queue < 2, do: queue++, to: any}
      - {from: any, receive: done, do: free = true, to: any}
      - {from: any, send: {start: true}, do: queue--; free = false}

  ThreePhases:
    description: The phase says what the processor is doing.
    in: {job: int, done: bool}
    out: {start: bool}
    vars: {queue: 0}
    phases: {free: inf, sending: 0, busy: inf}
    transitions:
      - {from: free, receive: job, do: queue++, to: sending}
      - {from: sending, receive: job, when: queue < 2, do: queue++}
      - {from: sending, send: {start: true}, do: queue--, to: busy}
      - {from: busy, receive: job, when: queue < 2, do: queue++}
      - {from: busy, receive: done, when: queue > 0, to: sending}
      - {from: busy, receive: done, to: free}

  SixPhases:
    description: The phase also counts the jobs, so there are no variables and no guards.
    in: {job: int, done: bool}
    out: {start: bool}
    phases: {free0: inf, free1: 0, free2: 0, busy0: inf, busy1: inf, busy2: inf}
    transitions:
      - {from: free0, receive: job, to: free1}
      - {from: free1, receive: job, to: free2}
      - {from: free1, send: {start: true}, to: busy0}
      - {from: free2, send: {start: true}, to: busy1}
      - {from: busy0, receive: job, to: busy1}
      - {from: busy1, receive: job, to: busy2}
      - {from: busy0, receive: done, to: free0}
      - {from: busy1, receive: done, to: free1}
      - {from: busy2, receive: done, to: free2}
