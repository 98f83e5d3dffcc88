# Jackson's network. The table has a row for each station, and a column "to ..." for each.
dxex: 1
description: A network of stations with a routing table
top: Network
until: 400000
warmup: 1000
results:
  time_in_system: done.mean
  jobs: sum(station.mean_jobs)
types:
  Network:
    params: {stations: stations.csv}
    tables:
      site:
        file: stations
        columns: {arrivals_from_outside: float, servers: int, mean_service: float, to: {type: [float], by: station}, leaves: float}
    components:
      door: {type: Source, params: {every: exponential(1 / sum(site.arrivals_from_outside))}}
      entry: {type: Router, params: {policy: random, outputs: len(site), weights: site.arrivals_from_outside}}
      station:
        type: Server
        count: len(site)
        params: {servers: "site[i].servers", service: "exponential(site[i].mean_service)"}
      onward:
        type: Router
        count: len(site)
        params: {policy: random, outputs: len(site) + 1, weights: "site[i].to + [site[i].leaves]"}
      done: Sink
    couplings:
      - door.time -> entry.in
      - for: i in site
        couplings:
          - entry.out[i] -> station[i].in
          - station[i].out -> onward[i].in
          - onward[i].out[len(site)] -> done.in
          - {for: j in site, from: "onward[i].out[j]", to: "station[j].in"}
