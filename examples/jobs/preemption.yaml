# An urgent job displaces a routine one, which later needs only the work that it had left.
dxex: 1
description: Two classes of jobs share one server, with pre-emption and resumption
top: Desk
until: 2000000
warmup: 1000
results:
  urgent_time: done[1].mean
  routine_time: done[0].mean
  interruptions: desk.interruptions / done[0].count
  utilization: desk.utilization
records:
  Job: {arrived: float, urgency: int, need: float}
types:
  Desk:
    params: {urgent_rate: 0.3, routine_rate: 0.2, urgent_service: 1.0, routine_service: 2.0}
    components:
      door:
        type: Source
        params:
          every: exponential(1 / (urgent_rate + routine_rate))
          set:
            urgency: discrete([routine_rate, urgent_rate])
            need: exponential(cond(job.urgency == 1, urgent_service, routine_service))
      desk:
        type: Server
        params: {service: job.need, priority: job.urgency, preempt: true}
      done: {type: Sink, params: {by: job.urgency}}
    couplings:
      - door.out -> desk.in
      - desk.out -> done.in
