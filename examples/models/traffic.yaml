dxex: 1
description: Lights at a crossing, which change when someone presses the button. Times are in seconds.
top: Crossing
until: 3600
results:
  stops: lights.stops
  presses: walkers.count
  share_green: green.time_mean

types:
  Lights:
    params: {least_green: 30.0, walk: 12.0}
    in: {button: int}
    out: {colour: string}
    vars: {asked: false, stops: 0}
    phases:
      resting: inf          # green, until someone asks
      asked: 2
      amber: 3
      red: walk
      green: least_green    # green, whatever anyone asks
    transitions:
      - {from: resting, receive: button, to: asked}
      - {from: asked, send: {colour: '"amber"'}, to: amber}
      - {from: amber, send: {colour: '"red"'}, do: stops++; asked = false, to: red}
      - {from: red, send: {colour: '"green"'}, to: green}
      - {from: green, receive: button, do: asked = true}
      - {from: green, when: asked, to: asked}
      - {from: green, to: resting}

  Crossing:
    params: {gap: 60.0, least_green: 30.0}
    out: {colour: string}
    components:
      walkers:
        type: Source
        params:
          every: exponential(gap)
      lights:
        type: Lights
        params: {least_green: least_green}
      green: Statistics
    couplings:
      - walkers.id -> lights.button
      - lights.colour -> colour
      - from: lights.colour
        to: green.in
        map: cond(value == "green", 1, 0)
