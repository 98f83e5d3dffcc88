dxex: 1
description: A pendulum that is let go near the top
top: Pendulum
until: 20
results: {angle: pendulum.angle, speed: pendulum.speed, crossings: len(pendulum.zeros), first: "pendulum.zeros[0]", last: "max(pendulum.zeros)"}
types:
  Pendulum:
    params: {g: 9.81, length: 1.0}
    in: {torque: signal}
    states: {angle: 3.0, speed: 0.0}
    vars: {zeros: [float]}
    equations:
      angle': speed
      speed': -g / length * sin(angle) + torque
      height: length * (1 - cos(angle))
    events:
      - when: angle == 0
        do: push(zeros, now)
