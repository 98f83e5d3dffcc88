# The blocks that interpolate: a heat pump warms a room, under a measured weather and a daily plan.
dxex: 1
top: House
until: 40
results:
  room: room.value
  outside: weather.value
  yield: yield.value
  stage: stage.value
types:
  House:
    tables:
      pump: {file: pump.csv, columns: {outside: float, yield: float}}
    components:
      weather: {type: Series, params: {file: weather.csv, column: temperature, unit: hour, interpolation: smooth, skip: true}}
      plan: {type: Series, params: {at: [6, 22], values: [21, 16], interpolation: hold, period: 24}}
      yield: {type: Lookup, params: {at: pump.outside, values: pump.yield, interpolation: smooth}}
      lack: {type: Sum, params: {weights: [1, -1]}}
      stage: {type: Lookup, params: {at: [-1, 0, 0, 2], values: [0, 0.1, 0.2, 1], outside: extend}}
      heat: Product
      room: {type: Integrator, params: {initial: 12, weights: [0.2], feedback: -0.2}}
    couplings:
      - weather.out -> yield.in
      - weather.out -> room.term[0]
      - plan.out -> lack.in[0]
      - room.out -> lack.in[1]
      - lack.out -> stage.in
      - stage.out -> heat.a
      - yield.out -> heat.b
      - heat.out -> room.in
