dxex: 1
top: Top
types:
  Count:
    vars: {n: 0}
    phases:
      counting: randint(1, 2)
      never: inf
    transitions:
      - {from: counting, when: n < 3, do: n += 1, to: counting}
      - {from: counting, when: n > 9, to: never}
      - {from: counting, do: n = 0, to: counting}
  Top:
    components: {c: Count}
