# In theory the mean wait is load / (1 - load), and the utilization is the load.
dxex: 1
description: An M/M/1 queue, made of blocks
top: MM1
until: 20000
results:
  wait: waits.mean
  utilization: server.utilization

types:
  MM1:
    params: {load: 0.7, warmup: 500.0}
    components:
      arrivals:
        type: Source
        params:
          every: exponential(1 / load)
      server:
        type: Server
        params:
          service: exponential(1)
      waits:
        type: Statistics
        params: {warmup: warmup}
    couplings:
      - arrivals.id -> server.in
      - server.wait -> waits.in
