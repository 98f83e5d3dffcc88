# A machine holds its finished part until the next station has let it enter.
dxex: 1
description: A line of three stations with blocking after service
top: Line
until: 1000000
warmup: 1000
results:
  throughput: done.rate
  blocked1: first.blocked
  blocked2: second.blocked
  time_in_line: done.mean
types:
  Line:
    params: {service1: 1.0, service2: 1.25, service3: 0.8, room2: 2, room3: 1}
    components:
      start: {type: Source, params: {every: 0, limit: 1}}
      material: {type: Assign, params: {set: now}}
      first:
        type: Server
        params: {service: exponential(service1), hold: true}
      second:
        type: Server
        params: {service: exponential(service2), hold: true, room: room2, full: wait}
      third:
        type: Server
        params: {service: exponential(service3), room: room3, full: wait}
      done: Sink
    couplings:
      - start.time -> first.in
      - first.out -> second.in
      - second.out -> third.in
      - third.out -> done.in
      - second.entered -> first.release
      - third.entered -> second.release
      # As each part leaves the first machine, a new one starts there. A part is the time at which it did.
      - second.entered -> material.in
      - material.out -> first.in
