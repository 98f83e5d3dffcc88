dxex: 1
top: Desk
types:
  Desk:
    in: {ask: int}
    out: {answer: int}
    components: {clerk: Server}
    couplings: [ask -> clerk.in, clerk.out -> answer]
