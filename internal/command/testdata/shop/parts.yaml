dxex: 1
types:
  Till:
    params: {tax: 0.0}
    in: {price: float}
    out: {paid: float}
    vars: {total: 0.0}
    phases: {free: inf, busy: 1.25}
    transitions:
      - {from: free, receive: price, do: "total += price + uniform(0, tax)", to: busy}
      - {from: busy, send: {paid: total}, to: free}
