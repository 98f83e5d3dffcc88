// The Verify tab.
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { edit, examples } from "./browser.js";

async function verify(t, text) {
  const e = await edit(t, { "a.yaml": text });
  const tab = () => e.page.getByRole("tab", { name: "Verify" }).click();
  await tab();
  return { ...e, tab };
}

const example = (name) => fs.readFileSync(path.join(examples, name), "utf8");

test("a planted fault is found and replayed", async (t) => {
  const e = await verify(t, example("mutex.yaml").replace("when: senior, do: owing = true", "when: senior, to: answering"));
  await e.type("Always", 'a.phase != "critical" || b.phase != "critical"');
  await e.click("Replay");
  for (const id of ["a", "b"]) await e.gauge(id, "phase", "critical");
  await e.click("Back");
  await e.shows("replay, step 3");
});

test("a lossy channel delivers only if chance is fair, and a crossing keeps its deadline", async (t) => {
  let e = await verify(t, example("../protocols/alternating-bit.yaml"));
  await e.type("Whenever", 'sender.phase == "waiting"');
  await e.shows("Say what is to hold eventually");
  await e.type("Eventually", 'sender.phase == "ready"');
  await e.shows("can repeat for ever, taking 5 each time");
  await e.click("Replay");
  await e.gauge("sender", "phase", "waiting");
  await e.tab();
  await e.field("Fair chance").check();
  await e.click("Explore every state");
  await e.shows(/Proved: .* holds only with probability 1\. The time has no bound/);

  e = await verify(t, example("../protocols/crossing.yaml"));
  await e.field("Eventually").fill('gate.phase == "down"');
  await e.type("Within", "9");
  await e.shows("that takes 10, and the deadline is 9");
  await e.type("Within", "10");
  await e.shows(/Proved: .* holds\. The worst case is 10/);
});

test("a witness with inputs in another order is replayed", async (t) => {
  const e = await verify(t, `dxex: 1
top: Plant
types:
  Motor:
    in: {start: bool, stop: bool}
    vars: {stopped: false}
    phases: {idle: inf, running: inf}
    transitions:
      - {from: idle, receive: start, to: running}
      - {from: "*", receive: stop, do: stopped = true, to: idle}
  Plant:
    in: {start: bool, stop: bool}
    components: {motor: Motor}
    couplings: [start -> motor.start, stop -> motor.stop]
`);
  await e.field("Always").fill('!motor.stopped || motor.phase == "idle"');
  await e.field("Values of start").fill("true");
  await e.field("Any order").check();
  await e.type("Values of stop", "true");
  await e.shows("at time 0, motor takes stop=true before start=true");
  await e.click("Replay");
  await e.gauge("motor", "phase", "running");
  await e.gauge("motor", "stopped", "true");
});
