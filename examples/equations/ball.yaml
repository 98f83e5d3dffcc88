dxex: 1
description: A ball that bounces until it lies still
top: Ball
results: {bounces: ball.bounces, height: ball.height, at_rest: now}
types:
  Ball:
    params: {drop: 10.0, restitution: 0.8}
    in: {kick: float}
    out: {bounce: float}
    states: {height: drop, speed: 0}
    vars: {flying: true, bounces: 0}
    equations:
      height': speed
      speed': cond(flying, -9.81, 0)
    events:
      - when: height < 0
        send: {bounce: -speed}
        do: flying = speed < -0.01; speed = cond(flying, -restitution * speed, 0); height = 0; bounces++
      - receive: kick
        do: speed += kick; flying = true
