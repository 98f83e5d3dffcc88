# To see it: dxex run life.yaml --watch cell.alive --plot life.gif
dxex: 1
description: Conway's Life on a torus, from the R-pentomino
top: Life
until: 500
results:
  alive: sum(cell.alive)
types:
  Cell:
    description: Tells its neighbours only of changes, so a quiet region costs nothing.
    params: {seeded: false}
    in: {change: int}
    out: {changed: int}
    vars: {alive: "cond(seeded, 1, 0)", around: 0, told: 0}
    phases: {telling: 0, waiting: floor(now) + 1 - now, quiet: inf}
    transitions:
      - {from: telling, when: alive == told, to: quiet}
      - {from: telling, send: {changed: alive - told}, do: told = alive, to: waiting}
      - from: waiting
        do: alive = cond(around == 3 || around == 2 && alive == 1, 1, 0)
        to: telling
      - {from: waiting, receive: change, do: around += change}
      - {from: quiet, receive: change, do: around += change, to: waiting}
  Life:
    params: {rows: 64, columns: 64}
    components:
      cell:
        type: Cell
        grid: [rows, columns]
        params:
          seeded: column < 3 && contains([1, 2, 3, 4, 7], 3 * row + column)
    couplings:
      - {from: cell.changed, to: cell.change, neighbours: moore, wrap: true}
