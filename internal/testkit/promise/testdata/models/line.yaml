dxex: 1
top: Line
until: 20
results: {wait: server.mean_wait}
types:
  Line:
    params: {load: 0.7}
    out: {wait: float}
    # Two atomics, so that two nodes must have the coupling between them.
    components:
      source: {type: Source, params: {every: exponential(1 / load)}}
      server: {type: Server, params: {service: exponential(1)}}
    couplings:
      - {from: source.id, to: server.in, delay: 1}
      - server.wait -> wait
