# These distributions are also functions, so only a use shows that they are still there.
dxex: 1
top: Draws
types:
  Draws:
    components:
      a: {type: Source, params: {every: "exponential(1)"}}
      b: {type: Source, params: {every: "uniform(1, 2)"}}
      c: {type: Source, params: {every: "normal(5, 1)"}}
