# arrivals.csv is made up. To use your own: dxex run clinic.yaml -p log=FILE.xlsx
dxex: 1
description: A week in a clinic, from a log of arrivals
top: Clinic
records:
  Patient: {arrived: float, urgent: bool, need: float, wait: float}
types:
  Clinic:
    params: {nurses: 3, log: arrivals.csv}
    out: {visits: Patient}
    components:
      door:
        type: Stream
        of: Patient
        params:
          file: log
          time: arrived
          unit: minute
          set: {need: "lognormal(15, 8)", wait: 0}
      nurse:
        type: Server
        params:
          servers: nurses
          service: job.need
          priority: cond(job.urgent, 1, 0)
          patience: cond(job.urgent, inf, uniform(30, 120))
          set: {wait: wait}
      seen: {type: Sink, params: {value: job.wait, by: job.urgent}}
    couplings:
      - door.out -> nurse.in
      - nurse.out -> seen.in
      - nurse.out -> visits
results:
  wait: seen.mean
  urgent_wait: seen[true].mean
  walked_out: nurse.gave_up
  cost: 1800 * nurses + 0.5 * nurse.mean_wait * nurse.arrived + 80 * nurse.gave_up
