# The three forms of the buffer get the same jobs, and start them at the same times:
#   dxex run buffer.yaml --output starts.csv
dxex: 1
description: Three ways to write one buffer, side by side
import: [buffers.yaml]
top: Comparison
until: 1000
results: {one: count1.count, three: count3.count, six: count6.count}

types:
  Arrivals:
    description: Gaps are whole numbers and may be 0, so that many events coincide.
    out: {job: int}
    phases:
      waiting: randint(0, 4)
    transitions:
      - {from: waiting, send: {job: 1}}

  Comparison:
    params: {service: 2.0}
    out: {one: bool, three: bool, six: bool}
    components:
      arrivals: Arrivals
      buffer1: OnePhase
      buffer3: ThreePhases
      buffer6: SixPhases
      count1: Counter
      count3: Counter
      count6: Counter
    couplings:
      - arrivals.job -> buffer1.job
      - arrivals.job -> buffer3.job
      - arrivals.job -> buffer6.job
      # A processor with a fixed service time is a delay.
      - {from: buffer1.start, to: buffer1.done, delay: service}
      - {from: buffer3.start, to: buffer3.done, delay: service}
      - {from: buffer6.start, to: buffer6.done, delay: service}
      - buffer1.start -> one
      - buffer3.start -> three
      - buffer6.start -> six
      - buffer1.start -> count1.in
      - buffer3.start -> count3.in
      - buffer6.start -> count6.in
