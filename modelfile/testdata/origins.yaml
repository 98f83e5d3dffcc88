dxex: 1
description: Transitions that start in several phases
top: Room
until: 100
types:
  Hand:
    out: {press: int}
    phases: {waiting: "randint(1, 6)"}
    transitions: [{from: waiting, send: {press: "randint(0, 2)"}}]
  Lamp:
    ties: random
    confluent: external-first
    in: {press: int}
    vars: {flickers: 0}
    phases: {dark: inf, dim: 2, bright: 3}
    transitions:
      - {from: [dark, dim], receive: press, when: press == 1, to: bright}
      - {from: "*", receive: press, when: press == 0, do: flickers = 0, to: dim}
      - {from: "*", when: bernoulli(0.5), do: flickers++}
      - {from: [dim, bright], to: dark}
  Room:
    components: {hand: Hand, lamp: Lamp}
    couplings: [hand.press -> lamp.press]

layout:
  Lamp:
    '*': [-120, 0]
    dark: [40, 0]
  Room:
    hand: [0, 0]
    lamp: [200, 20]
