# dxex reach crossing.yaml --always 'train.phase != "crossing" || gate.phase == "down"' --leads-to 'gate.phase == "down" -> gate.phase == "up" within 10'
# With -p reaction=3 a train can be there before the gate is down, and with -p gap=1 the gate may never be up.
dxex: 1
description: A level crossing, whose gate must be down for each train and must not stay down for long
top: Crossing
until: 100

types:
  Train:
    description: It signals at least 3 minutes before it reaches the road, and again when it has passed.
    params: {gap: 3}
    out: {approach: bool, exit: bool}
    phases:
      far: randint(gap, 8)
      near: randint(3, 4)
      crossing: randint(1, 2)
    transitions:
      - {from: far, send: {approach: true}, to: near}
      - {from: near, to: crossing}
      - {from: crossing, send: {exit: true}, to: far}

  Controller:
    description: It passes each signal on to the gate, after a time.
    params: {reaction: 1}
    in: {approach: bool, exit: bool}
    out: {lower: bool, raise: bool}
    phases:
      idle: inf
      lowering: reaction
      raising: randint(0, 1)
    transitions:
      - {from: [idle, raising], receive: approach, to: lowering}
      - {from: idle, receive: exit, to: raising}
      - {from: lowering, send: {lower: true}, to: idle}
      - {from: raising, send: {raise: true}, to: idle}

  Gate:
    description: It takes a minute to close, and up to two to open.
    in: {lower: bool, raise: bool}
    phases:
      up: inf
      closing: 1
      down: inf
      opening: randint(1, 2)
    transitions:
      - {from: [up, opening], receive: lower, to: closing}
      - {from: closing, to: down}
      - {from: down, receive: raise, to: opening}
      - {from: opening, to: up}

  Crossing:
    params: {reaction: 1, gap: 3}
    components:
      train: {type: Train, params: {gap: gap}}
      controller: {type: Controller, params: {reaction: reaction}}
      gate: Gate
    couplings:
      - train.approach -> controller.approach
      - train.exit -> controller.exit
      - controller.lower -> gate.lower
      - controller.raise -> gate.raise
