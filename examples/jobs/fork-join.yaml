# An output that is coupled to two inputs forks each job. Join knows the parts by their id.
dxex: 1
description: Each job is served in two places at once, and leaves when both are done
top: ForkJoin
until: 1000000
warmup: 1000
results:
  time_in_system: done.mean
  one_part: left.mean_time
  wait_for_other: 2 * both.mean_wait  # the later part does not wait
records:
  Job: {id: int, arrived: float}
types:
  ForkJoin:
    params: {rate: 0.7, service: 1.0}
    components:
      door: {type: Source, of: Job, params: {every: exponential(1 / rate)}}
      left: {type: Server, params: {service: exponential(service)}}
      right: {type: Server, params: {service: exponential(service)}}
      both: Join
      done: Sink
    couplings:
      - door.out -> left.in
      - door.out -> right.in
      - left.out -> both.in
      - right.out -> both.in
      - both.out -> done.in
