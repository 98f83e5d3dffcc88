# dxex reach fischer.yaml --any-order --always 'count(process.phase == "critical") <= 1'
# It holds only if wait is longer than write: try -p wait=2.
dxex: 1
description: Fischer's protocol gives mutual exclusion with one shared variable and a delay
top: Fischer
until: 100

types:
  Process:
    description: If the lock is free, it writes its number there, waits, and enters if the number is still its own.
    params: {me: 1, write: 2, wait: 3}
    in: {lock: int}
    out: {set: int}
    vars: {id: 0}
    phases:
      idle: randint(1, 3)
      requesting: randint(0, write)
      waiting: wait
      critical: randint(1, 3)
    transitions:
      - {from: idle, when: id == 0, to: requesting}
      - {from: idle}
      - {from: requesting, send: {set: me}, to: waiting}
      - {from: waiting, when: id == me, to: critical}
      - {from: waiting, to: idle}
      - {from: critical, send: {set: 0}, to: idle}
      - {from: "*", receive: lock, do: id = lock}

  Variable:
    description: It shows everyone the last value that was written, at once.
    in: {set: int}
    out: {value: int}
    vars: {id: 0}
    phases:
      steady: inf
      changed: 0
    transitions:
      - {from: "*", receive: set, do: id = set, to: changed}
      - {from: changed, send: {value: id}, to: steady}

  Fischer:
    params: {processes: 2, write: 2, wait: 3}
    components:
      process: {type: Process, count: processes, params: {me: i + 1, write: write, wait: wait}}
      lock: Variable
    couplings:
      - {from: "process[i].set", to: lock.set, for: i in 0..processes-1}
      - {from: lock.value, to: "process[i].lock", for: i in 0..processes-1}
