# Try: dxex compare ring.yaml --digest=false
dxex: 1
description: Packets go round a ring of 10,000 routers, and queue at each
top: Ring
until: 100
results:
  forwarded: sum(router.forwarded)

types:
  Node:
    params: {packet: 0}
    in: {from_left: int}
    out: {to_right: int}
    vars: {line: [packet], forwarded: 0}
    phases:
      sending: uniform(0.5, 1.5)
      idle: inf
    transitions:
      - from: idle
        receive: from_left
        do: push(line, from_left)
        to: sending
      - from: sending
        receive: from_left
        do: push(line, from_left)
      - from: sending
        when: len(line) > 1
        send: {to_right: "line[0]"}
        do: pop(line); forwarded++
      - from: sending
        send: {to_right: "line[0]"}
        do: pop(line); forwarded++
        to: idle

  Ring:
    params: {n: 10000, latency: 0.25}
    components:
      router:
        type: Node
        count: n
        params: {packet: i}
    couplings:
      - for: i in 0..n-1
        from: router[i].to_right
        to: router[(i+1) % n].from_left
        delay: latency
