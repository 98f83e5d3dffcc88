dxex: 1
description: A pump keeps the level of a tank between two marks. The tank is an FMU, which make builds.
top: Plant
until: 600
results:
  level: tank.level
  rise: tank.der_level
  switchings: switchings.count
types:
  Plant:
    params: {outlet: 0.01}
    components:
      tank: {type: FMU, params: {file: tank.fmu, level: 0.5, area: 2, outlet.area: outlet}}
      pump: {type: Hysteresis, params: {lower: 0.8, upper: 1.2, low: 0.1, high: 0}}
      mark: {type: Crossing, params: {level: 0.05}}
      switchings: Counter
    couplings:
      - tank.level -> pump.in
      - pump.out -> tank.inflow
      - pump.out -> mark.in
      - mark.up -> switchings.in
