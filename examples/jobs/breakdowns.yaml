# The machine fails whether it works or not, and an interrupted job resumes.
dxex: 1
description: A machine that breaks down
top: Workshop
until: 2000000
warmup: 1000
results:
  time_in_system: machine.mean_time
  jobs: machine.mean_jobs
  down: machine.down
  working: machine.utilization
types:
  Workshop:
    params: {rate: 0.5, service: 1.0, life: 20.0, repair: 4.0}
    components:
      door: {type: Source, params: {every: exponential(1 / rate)}}
      machine:
        type: Server
        params:
          service: exponential(service)
          life: exponential(life)
          repair: exponential(repair)
    couplings:
      - door.id -> machine.in
