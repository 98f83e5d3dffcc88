# dxex reach mutex.yaml --always 'a.phase != "critical" || b.phase != "critical"'
dxex: 1
description: Two processes share a resource by passing permission over a slow link
top: Pair
until: 100

types:
  Process:
    description: It asks the other, and enters once that has agreed. If both ask, the senior goes first.
    params: {senior: false}
    in: {asked: bool, allowed: bool}
    out: {ask: bool, allow: bool}
    vars: {wanting: false, owing: false}
    phases:
      idle: randint(1, 4)
      waiting: inf
      critical: randint(1, 3)
      answering: 0
    transitions:
      - {from: idle, send: {ask: true}, do: wanting = true, to: waiting}
      - {from: idle, receive: asked, to: answering}
      - {from: waiting, receive: asked, when: senior, do: owing = true}
      - {from: waiting, receive: asked, to: answering}
      - {from: waiting, receive: allowed, to: critical}
      - {from: critical, receive: asked, do: owing = true}
      - {from: critical, when: owing, do: wanting = false; owing = false, to: answering}
      - {from: critical, do: wanting = false, to: idle}
      - {from: answering, when: wanting, send: {allow: true}, to: waiting}
      - {from: answering, send: {allow: true}, to: idle}

  Pair:
    params: {lag: 1.0}
    components:
      a: {type: Process, params: {senior: true}}
      b: Process
    couplings:
      - {from: a.ask, to: b.asked, delay: lag}
      - {from: b.ask, to: a.asked, delay: lag}
      - {from: a.allow, to: b.allowed, delay: lag}
      - {from: b.allow, to: a.allowed, delay: lag}
