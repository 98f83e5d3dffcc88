# Erlang A. Shares are of all calls, and the time in line counts those who hang up too.
dxex: 1
description: A call centre where callers hang up
top: CallCentre
until: 400000
warmup: 1000
results:
  hang_up: desk.gave_up / desk.arrived
  all_busy: desk.delayed
  time_in_line: desk.mean_wait
  line: desk.mean_length
  utilization: desk.utilization
types:
  CallCentre:
    params: {rate: 2.5, agents: 10, service: 4.0, patience: 3.0}
    components:
      calls: {type: Source, params: {every: exponential(1 / rate)}}
      desk:
        type: Server
        params: {servers: agents, service: exponential(service), patience: exponential(patience)}
    couplings:
      - calls.id -> desk.in
