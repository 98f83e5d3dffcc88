# dxex reach alternating-bit.yaml --always 'receiver.in_order' --fair --leads-to 'sender.phase == "waiting" -> sender.phase == "ready"'
# Without --fair that fails, since a channel may lose every frame. With -p burst=2 it holds, within 44.
dxex: 1
description: The alternating-bit protocol delivers each message once and in order over channels that lose frames
top: Link
until: 200

records:
  Frame: {bit: int, message: int}

types:
  Sender:
    description: It repeats a frame until that is acknowledged, and then flips the bit for the next message.
    params: {timeout: 5}
    in: {ack: Frame}
    out: {frame: Frame}
    vars: {bit: 0, message: 0}
    phases:
      ready: randint(1, 3)
      waiting: timeout
    transitions:
      - {from: [ready, waiting], send: {frame: "Frame(bit = bit, message = message)"}, to: waiting}
      - {from: waiting, receive: ack, when: ack.bit == bit, do: bit = 1 - bit; message = (message + 1) % 4, to: ready}

  Receiver:
    description: It acknowledges every frame, and delivers one only if it has the bit that is due.
    in: {frame: Frame}
    out: {ack: Frame}
    vars: {due: 0, last: 3, in_order: true}
    phases:
      listening: inf
      answering: 0
    transitions:
      - from: "*"
        receive: frame
        when: frame.bit == due
        do: in_order = frame.message == (last + 1) % 4; last = frame.message; due = 1 - due
        to: answering
      - {from: "*", receive: frame, to: answering}
      - {from: answering, send: {ack: "Frame(bit = 1 - due)"}, to: listening}

  Channel:
    description: It carries one frame at a time, or loses it. A burst above 0 is the most that it loses in a row.
    params: {loss: 0.2, burst: 0}
    in: {put: Frame}
    out: {get: Frame}
    vars: {frame: Frame, lost: 0}
    phases:
      empty: inf
      carrying: randint(1, 2)
    transitions:
      - {from: empty, receive: put, when: (burst == 0 || lost < burst) && bernoulli(loss), do: "lost = min(lost + 1, burst)"}
      - {from: empty, receive: put, do: frame = put; lost = 0, to: carrying}
      - {from: carrying, send: {get: frame}, to: empty}

  Link:
    params: {loss: 0.2, burst: 0, timeout: 5}
    components:
      sender: {type: Sender, params: {timeout: timeout}}
      forth: {type: Channel, params: {loss: loss, burst: burst}}
      receiver: Receiver
      back: {type: Channel, params: {loss: loss, burst: burst}}
    couplings:
      - sender.frame -> forth.put
      - forth.get -> receiver.frame
      - receiver.ack -> back.put
      - back.get -> sender.ack
