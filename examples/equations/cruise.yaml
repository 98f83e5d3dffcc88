# dxex run cruise.yaml --watch car.speed,wanted.out --watch driver.out --plot cruise.svg
dxex: 1
description: Cruise control, with a slow engine, a limited throttle and a hill
top: Road
until: 120
results: {speed: car.speed, throttle: driver.value, fastest: car.fastest}
types:
  Car:
    params: {mass: 1600.0}
    in: {force: signal, slope: signal}
    states: {speed: 0}
    vars: {fastest: 0.0}
    equations:
      speed': push / mass
      push: force - 0.5 * speed * abs(speed) - mass * 9.81 * sin(slope)
    events:
      - when: push < 0
        do: fastest = max(fastest, speed)
  Road:
    params: {tracking: 2.0}
    components:
      wanted: {type: Step, params: {to: 25}}
      driver: {type: PID, params: {kp: 0.5, ki: 0.1, low: 0, high: 1, tracking: tracking}}
      engine: {type: TransferFunction, params: {numerator: [3000], denominator: [0.5, 1]}}
      hill: {type: Step, params: {time: 60, to: 0.06}}
      car: Car
    couplings:
      - wanted.out -> driver.setpoint
      - car.speed -> driver.measured
      - driver.out -> engine.in
      - engine.out -> car.force
      - hill.out -> car.slope
