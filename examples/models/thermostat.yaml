# dxex run thermostat.yaml --watch temperature.out,outside.out --watch control.phase --plot room.svg
dxex: 1
description: A state machine switches the heater of a room. Times are in hours.
top: Room
until: 48
results:
  starts: control.starts
  hours_on: control.hours
  temperature: temperature.value

types:
  Thermostat:
    params: {power: 6.0}
    in: {cold: float, warm: float}
    out: {heat: float}
    vars: {starts: 0, hours: 0.0, since: 0.0}
    phases:
      stopping: 0
      idle: inf
      igniting: 0.1
      heating: inf
    transitions:
      - {from: idle, receive: cold, to: igniting}
      - {from: igniting, send: {heat: power}, do: starts++; since = now, to: heating}
      - {from: igniting, receive: warm, to: idle}
      - {from: heating, receive: warm, do: hours += now - since, to: stopping}
      - {from: stopping, send: {heat: 0}, to: idle}

  Room:
    params: {wanted: 20.0, leak: 0.2, swing: 5.0}
    components:
      outside:
        type: Sine
        params: {offset: 8, amplitude: swing, frequency: 1 / 24, phase: -2}
      control: Thermostat
      change:
        type: Function
        params: {expression: x + leak * (y - z)}
      temperature:
        type: Integrator
        params: {initial: wanted, quantum: 1e-5}
      low: {type: Crossing, params: {level: wanted - 1}}
      high: {type: Crossing, params: {level: wanted + 1}}
    couplings:
      - control.heat -> change.x
      - outside.out -> change.y
      - temperature.out -> change.z
      - change.out -> temperature.in
      - temperature.state -> low.in
      - temperature.state -> high.in
      - low.down -> control.cold
      - high.up -> control.warm
