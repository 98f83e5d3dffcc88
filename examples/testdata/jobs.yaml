# The blocks for jobs that are records, and a machine that keeps some.
dxex: 1
top: Works
warmup: 2
results:
  urgent: done[true].mean
  count: done.count
  gave_up: desk.gave_up
  down: desk.down
  kept: shelf.kept[0].name
records:
  Job: {id: int, arrived: float, name: string, urgent: bool}
types:
  Shelf:
    in: {job: {type: Job, count: 2}}
    vars: {kept: [Job]}
    phases: {open: inf}
    transitions:
      - {from: open, receive: job, do: "push(kept, job)"}
  Works:
    components:
      door: {type: Source, params: {rates: [2, 4], lasting: 3, period: 6, set: {name: text(number), urgent: bernoulli(0.3)}}}
      bed: {type: Resource, params: {servers: 9, room: 2}}
      desk:
        type: Server
        params: {staff: [2, 3], lasting: 4, period: 8, service: exponential(1), priority: "cond(job.urgent, 1, 0)", preempt: true, patience: 2, life: 7, repair: 1}
      parts: Fork
      walk: {type: Delay, params: {time: exponential(1)}}
      whole: Join
      label: {type: Assign, params: {set: {name: job.name + "a"}}}
      lot: {type: Batch, params: {size: 4, patience: 3}}
      done: {type: Sink, params: {by: job.urgent}}
      shelf: Shelf
    couplings:
      - door.out -> bed.in
      - bed.out -> desk.in
      - desk.gave_up -> bed.release
      - desk.out -> parts.in
      - parts.out -> walk.in
      - walk.out -> whole.in
      - whole.out -> bed.release
      - whole.out -> label.in
      - label.out -> lot.in
      - {from: lot.out, to: lot.split, delay: 2}
      - lot.parts -> done.in
      - lot.out -> shelf.job[1]
