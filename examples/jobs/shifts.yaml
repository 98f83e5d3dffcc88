# Times are in minutes. The figures pool many days, with a night so long that each starts empty.
dxex: 1
description: Arrivals by the hour, and staff by the shift
top: Days
until: days * (60 * len(hour) + night)
results:
  time_in_system: desk.mean_time
  all_busy: desk.delayed
  overtime: desk.overtime
types:
  Days:
    params: {hours: hours.csv, service: 6.0, days: 20000, night: 960.0}
    tables:
      hour: {file: hours, columns: {arrivals_an_hour: float, staff: int}}
    components:
      door:
        type: Source
        params: {rates: hour.arrivals_an_hour, per: 60, lasting: 60, period: 60 * len(hour) + night}
      desk:
        type: Server
        params:
          service: exponential(service)
          staff: hour.staff
          lasting: 60
          period: 60 * len(hour) + night
          leavers: stop
    couplings:
      - door.id -> desk.in
