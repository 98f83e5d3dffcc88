# Customers from a log wait in one line for the first teller who is free.
# bank.csv is made up. To use your own log: dxex run bank.yaml -p log=FILE.csv
dxex: 1
description: A bank with several tellers, fed from a log. Times are in minutes.
top: Bank
results:
  served: sum(teller.served)
  mean_wait: waits.mean
  p90_wait: waits.p90
  mean_line: line.mean_length
  # A customer who is still at the desk counts from when their service began.
  utilization: (sum(teller.worked) + sum(teller.busy) * now - sum(teller.began)) / (tellers * now)

types:
  Teller:
    description: Serves one customer at a time. A customer is the minutes that they need.
    in: {customer: float}
    out: {done: float}
    vars: {minutes: 0.0, served: 0, worked: 0.0, busy: 0, began: 0.0}
    phases:
      free: inf
      serving: minutes
    transitions:
      - from: free
        receive: customer
        do: minutes = customer; busy = 1; began = now
        to: serving
      - from: serving
        send: {done: minutes}
        do: served++; worked += minutes; busy = 0; began = 0
        to: free

  Bank:
    params: {tellers: 3, log: bank.csv}
    components:
      door:
        type: Stream
        params: {file: log, time: arrived, column: service, unit: minute}
      line:
        type: Queue
        params: {ready: tellers}
      sign:
        type: Router
        params: {outputs: tellers, policy: least}
      teller:
        type: Teller
        count: tellers
      waits: Statistics
    couplings:
      - door.out -> line.in
      - line.out -> sign.in
      - line.wait -> waits.in
      - for: i in 0..tellers-1
        from: sign.out[i]
        to: teller[i].customer
      - for: i in 0..tellers-1
        from: teller[i].done
        to: sign.done[i]
      - for: i in 0..tellers-1
        from: teller[i].done
        to: line.next
