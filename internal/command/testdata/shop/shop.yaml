dxex: 1
import: [parts.yaml]
top: Shop
until: 5
results: {total: till.total}
types:
  Shop:
    params: {tax: 0.5}
    out: {paid: float}
    components:
      log: {type: Stream, params: {file: log.csv, column: price}}
      till: {type: Till, params: {tax: tax}}
    couplings: [log.out -> till.price, till.paid -> paid]
