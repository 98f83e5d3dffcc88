import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { dxex, edit, examples } from "./browser.js";

const example = (name) => fs.readFileSync(path.join(examples, "..", name), "utf8");
const resultsOf = (file, ...flags) => JSON.parse(execFileSync(dxex, ["run", file, "--json", ...flags], { stdio: "pipe" })).results;

/** Opens a page, with some more ways to work its forms. */
async function forms(t, files) {
  const e = await edit(t, files);
  const inspector = e.page.getByLabel("Inspector");
  return {
    ...e, inspector,
    unfold: (title) => inspector.locator("summary", { hasText: title }).click(),
    home: () => e.page.getByRole("navigation", { name: "Breadcrumb" }).getByRole("link").first().click(),
    async fill(values) {
      for (const [label, text] of Object.entries(values)) await e.type(label, text);
    },
    async add(noun, name, value) {
      await e.click(`Add ${noun}`);
      await e.type(`Name of ${noun}`, name);
      if (value) await e.type(`Value of ${name}`, value);
    },
    async results(...flags) {
      await e.click("Save");
      return resultsOf(e.file, ...flags);
    },
  };
}

const model = (components, rest = "") => `dxex: 1\ntop: Model\nuntil: 100\ntypes:\n  Model:\n    components:\n${components.map((c) => `      ${c}\n`).join("")}${rest}`;

test("patients are records, and hold a bed", async (t) => {
  const e = await forms(t, { "ward.yaml": model(["door: Source", "bed: Resource", "stay: Delay", "done: Sink"]) });
  await e.pick("door");
  await e.choose("of", "New record…");
  await e.type("Name of Job", "Patient");
  for (const name of ["need", "severity"]) {
    await e.click("Add field to Patient");
    await e.type("Name of Patient.field", name);
  }
  await e.choose("Value of Patient.severity", "int");
  await e.unfold("Start and end");
  await e.fill({ limit: "3", "set severity": "number", "set need": "10 * job.severity" });
  await e.click("Set severity sooner");

  await e.pick("bed");
  await e.choose("Couple to in", "door.out");
  await e.choose("Couple from out", "stay.in");
  await e.choose("Couple to release", "stay.out");
  await e.unfold("Shifts");
  await e.fill({ staff: "1, 2", lasting: "20" });

  await e.pick("stay");
  await e.field("time").fill("job.ne");
  assert.deepEqual(await e.inspector.locator("datalist option").evaluateAll((all) => all.map((o) => o.value)), ["job.need"]);
  await e.type("time", "job.need");
  await e.unfold("Ports and couplings");
  await e.choose("Couple from out", "done.in");
  await e.home();
  await e.add("result", "longest", "done.max");
  await e.unfold("Patient");
  await e.type("Name of Patient.need", "minutes");
  // They come at 1, 2 and 3. The third gets the second bed at 20, and stays for 30.
  assert.deepEqual(await e.results(), { longest: 47 });
  assert.match(e.read(), /severity: number\n +minutes: 10 \* job.severity\n[^]*staff: \[1, 2\]\n[^]*time: job.minutes\n/);
});

test("a table gives the stations, and a log the arrivals", async (t) => {
  const e = await forms(t, {
    "a.yaml": model(["door: Stream", "station: Server"]),
    "stations.csv": example("jobs/stations.csv"), "log.csv": "Seen at,Weight (kg)\n1,5\n4,7\n",
  });
  await e.choose("Add table", "stations.csv");
  await e.inspector.getByRole("columnheader", { name: "arrivals from outside" }).waitFor();
  await e.type("Name of stations", "site");
  await e.add("result", "back", "site[2].to[0]");
  await e.add("result", "served", "sum(station.served)");
  await e.pick("station");
  await e.fill({ count: "len(site)", service: "site[i].mean_service" });
  await e.pick("door");
  await e.choose("file", "log.csv");
  await e.inspector.getByRole("cell", { name: "7" }).waitFor();
  await e.choose("time", "Seen at");
  await e.choose("of", "New record…");
  await e.click("Add field to Job");
  await e.type("Name of Job.field", "weight");
  await e.type("Name of Job.weight", "mass");
  await e.unfold("Ports and couplings");
  await e.choose("Couple from out", "station.in");
  await e.inspector.getByRole("link", { name: "station[i].in" }).click();
  await e.fill({ for: "i in site", when: "site[i].servers == 1" });
  await e.click("Make a group of it");
  await e.type("group when", "site[i].mean_service < 1");
  await e.home();
  await e.unfold("site");
  await e.type("Name of site.mean_service", "need");
  const quick = example("jobs/stations.csv").trim().split("\n").slice(1).filter((row) => Number(row.split(",")[3]) < 1).length;
  assert.deepEqual(await e.results(), { back: 0.1, served: 2 * quick });
  assert.match(e.read(), /columns:\n +mass: weight\n[^]*type: \[float\]\n +by: station\n/);
  assert.match(e.read(), /when: site\[i\].need < 1\n +couplings:\n +- door.out -> station\[i\].in\n/);
});

test("Life gets its grid, its first values and its neighbours", async (t) => {
  const life = example("jobs/life.yaml");
  const e = await forms(t, { "life.yaml": life.replace(/ {6}cell:\n[^]*/, "      cell: Cell\n"), "whole.yaml": life });
  await e.pick("cell");
  await e.click("Make a grid");
  await e.fill({ "grid rows": "rows", "grid columns": "columns", seeded: "column < 3 && contains([1, 2, 3, 4, 7], 3 * row + column)" });
  await e.unfold("Ports and couplings");
  await e.choose("Couple from changed", "cell.change");
  await e.inspector.getByRole("link", { name: "→ cell.change" }).click();
  await e.choose("neighbours", "Something else…");
  await e.type("neighbours", "[[0, 1], [-1, 0]]");
  await e.field("delay").focus();
  assert.equal(await e.field("neighbours").inputValue(), "[[0, 1], [-1, 0]]");
  await e.shows("Problems (0)");
  await e.type("neighbours", "moore");
  await e.choose("wrap", "true");
  const short = ["--until", "20", "-p", "rows=12", "-p", "columns=12"];
  assert.deepEqual(await e.results(...short), resultsOf(e.file.replace("life.yaml", "whole.yaml"), ...short));
});

test("a ball is written as equations", async (t) => {
  const e = await forms(t, { "ball.yaml": "dxex: 1\ntop: Ball\nuntil: 2\ntypes:\n  Ball:\n    states: {x: 1.0}\n    equations:\n      x': -x\n" });
  await e.add("state", "speed");
  await e.add("quantity", "energy");
  await e.add("variable", "bounces");
  await e.fill({ "Start of x": "5", "Rate of x": "speed", "Rate of speed": "-10", "Formula of energy": "speed * speed / 2 + 10 * x" });
  await e.click("Add event");
  await e.type("event 1 do", "speed = -speed; bounces++");
  await e.choose("method", "explicit");
  for (const name of ["x", "energy", "bounces"]) await e.add("result", `last_${name}`, `ball.${name}`);
  await e.type("Name of x", "height");
  await e.type("until", "1.5");
  await e.click("Run");
  await e.page.getByLabel("height now").getByText("3.75").waitFor();
  const { last_x, last_energy, last_bounces } = await e.results();
  assert.deepEqual([last_x.toFixed(4), last_energy.toFixed(4), last_bounces], ["3.7500", "50.0000", 1]);
  assert.match(e.read(), /height': speed\n[^]*when: height < 0\n/);
});

test("an FMU is chosen, searched and set", async (t) => {
  const spare = Array.from({ length: 2000 }, (_, i) => `<Float64 name="spare.k${i}" valueReference="${i + 10}" causality="parameter" variability="fixed" start="0"/>`);
  const e = await forms(t, {
    "a.yaml": model(["tank: FMU"]), Makefile: example("fmi/Makefile"), "tank.c": example("fmi/tank.c"),
    "modelDescription.xml": example("fmi/modelDescription.xml").replace("<ModelVariables>", `$&${spare.join("")}`),
  });
  execFileSync("make", ["-C", path.dirname(e.file)], { stdio: "pipe" });
  await e.pick("tank");
  await e.choose("file", "tank.fmu");
  await e.shows("1976 more");
  await e.field("Find a variable").fill("area");
  await e.fill({ area: "2", "outlet.area": "0" });
  await e.field("Find a variable").fill("inflow");
  await e.type("inflow", "0.1");
  await e.field("Find a variable").fill("der(");
  await e.field("Port for der(level)").click();
  await e.idle();
  await e.home();
  await e.add("result", "level", "tank.level");
  assert.equal((await e.results()).level.toFixed(6), "6.000000");
  assert.match(e.read(), /outputs:\s+\W+der_level/);
});

test("forms keep lists, comments, anchors and short forms", async (t) => {
  const source = `dxex: 1
top: M
types:
  W:
    params: {rate: &rate 2.0, names: [a, "1"]}   # both
    in: {near: {type: int, count: 2}}
    out: {way: {type: int, count: 2}}
    vars: {label: "rate of flow", n: 0}
    phases: {p: 1 / rate, q: inf}
    transitions:
      - {from: p, send: {"way[n % 2]": n}, to: q}
      - {from: q, receive: "near[k]", do: n += near + k}
  M:
    params: {speed: *rate}
    components:
      a: &w {type: W, params: {rate: speed}}
      b: *w
    couplings:
      - for: [i in 0..1, j in 0..1]   # all pairs
        couplings:
          - a.way[i] -> b.near[j]   # one
layout:
  W:
    p: [0, 0]
`;
  const e = await forms(t, { "a.yaml": source });
  await e.type("Name of speed", "pace");
  await e.pick("a");
  await e.unfold("Ports and couplings");
  await e.inspector.getByRole("link", { name: "b.near[j]" }).click();
  await e.fill({ to: "b.near[1 - j]", "group for 2": "j in i..1" });
  await e.node("a").dblclick();
  await e.fill({ "Name of rate": "flow", "Name of near": "side", "Name of way": "exit", "Count of exit": "3", "Value of names": '[a, "1", b]', "Name of n": "k" });
  await e.shows("k means something else");
  await e.type("Name of n", "a b");
  await e.shows("cannot be a name");
  await e.node("phase q").locator(".loop").click();
  await e.choose("from", "(several phases)");
  await e.field("from p").click();
  await e.idle();
  await e.pick("phase p");
  await e.type("name", "busy");
  await e.click("Save");
  const want = [
    [/speed/g, "pace"], [/\brate(?=[:,])/g, "flow"], [/near/g, "side"], [/way/g, "exit"], ["side[j]", "side[1 - j]"], ["j in 0..1", "j in i..1"],
    ["from: q", "from: [q, p]"], [/\bp\b/g, "busy"], ['"1"]', '"1", b]'],
    ["exit: {type: int, count: 2}", "exit: {type: int, count: 3}"],
  ].reduce((text, [from, to]) => text.replace(from, to), source);
  assert.equal(e.read().replaceAll("'", '"'), want);
});
