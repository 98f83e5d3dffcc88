# dxex run predators.yaml --watch wood.x,wood.y --plot wood.svg
dxex: 1
description: Lotka and Volterra's predators and prey
top: Wood
until: 10
results: {x: wood.x, y: wood.y, invariant: wood.invariant}
types:
  Wood:
    params: {birth: 1.5, death: 3.0}
    states: {x: 1, y: 1}
    equations:
      x': birth * x - x * y
      y': -death * y + x * y
      invariant: x - death * log(x) + y - birth * log(y)
