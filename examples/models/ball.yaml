# dxex run ball.yaml --watch height.state --watch velocity.out --plot ball.svg
dxex: 1
description: A ball is dropped, and keeps a share of its speed at each bounce
top: Ball
until: 15
results:
  bounces: floor.bounces
  height: height.value

types:
  Floor:
    description: Turns the ball round. Bounces come ever faster, so it stops one that is too slow.
    params: {gravity: 9.81, restitution: 0.8}
    in: {hit: float}
    out: {pull: float, rebound: float}
    vars: {speed: 0.0, bounces: 0}
    phases: {start: 0, flying: inf, touching: 0}
    transitions:
      - {from: start, send: {pull: -gravity}, to: flying}
      - {from: flying, receive: hit, do: speed = -restitution * hit; bounces++, to: touching}
      - {from: touching, when: speed > 0.01, send: {rebound: speed}, to: flying}
      - {from: touching, send: {rebound: 0, pull: 0}, to: flying}

  Ball:
    params: {drop: 10.0, restitution: 0.8}
    out: {bounce: float}
    components:
      floor: {type: Floor, params: {restitution: restitution}}
      velocity: Integrator
      height: {type: Integrator, params: {initial: drop}}
      contact: {type: Crossing, params: {level: 0}}
    couplings:
      - floor.pull -> velocity.in
      - velocity.out -> height.in
      - height.state -> contact.in
      - contact.down -> floor.hit
      - floor.rebound -> velocity.reset
      - floor.rebound -> bounce
