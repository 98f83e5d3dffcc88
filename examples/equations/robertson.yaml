dxex: 1
description: Robertson's reactions, which are stiff and have one tiny state
top: Flask
until: 1e5
results: {a: flask.a, b: flask.b, c: flask.c}
types:
  Flask:
    states: {a: 1, b: 0, c: 0}
    equations:
      a': -0.04 * a + 1e4 * b * c
      b': 0.04 * a - 1e4 * b * c - 3e7 * b * b
      c': 3e7 * b * b
