# Erlang B. Only the mean of the service matters to the share that is lost.
dxex: 1
description: Servers with no waiting room, and lognormal service
top: Loss
until: 500000
warmup: 1000
results:
  lost: lines.lost / lines.arrived
  busy: lines.utilization * servers
types:
  Loss:
    params: {rate: 2.0, servers: 10, service: 4.0, deviation: 6.0}
    components:
      door: {type: Source, params: {every: exponential(1 / rate)}}
      lines:
        type: Server
        params:
          servers: servers
          service: lognormal(service, deviation)
          room: 0
    couplings:
      - door.id -> lines.in
