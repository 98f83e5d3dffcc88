import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { dxex, edit, examples } from "./browser.js";

const example = (name) => fs.readFileSync(path.join(examples, name), "utf8");

async function addRow(e, noun, name, value) {
  await e.click(`Add ${noun}`);
  await e.type(`Name of ${noun}`, name);
  if (value) await e.type(`Value of ${name}`, value);
}

test("a generator and a server, from an empty file to the command line", async (t) => {
  const e = await edit(t, { "shop.yaml": "" });
  const port = (id, name) => e.node(id).locator(`[data-handleid="${name}"]`);

  await e.click("New state machine");
  await e.type("name", "Generator");
  await addRow(e, "output", "job");
  await addRow(e, "variable", "made");
  await e.pick("phase idle");
  await e.type("name", "waiting");
  await e.type("lasts", "exponential(2)");
  await e.node("phase waiting").locator(".box.error").waitFor();
  await e.page.getByLabel("Inspector").getByText("has no internal transition").waitFor();
  await e.click("Add transition");
  await e.type("send job", "made");
  await e.type("do", "made = mad + 1");
  await e.node("phase waiting").locator(".loop.error").waitFor();
  await e.click("Undo");
  await e.click("Redo");
  await e.shows('did you mean "made"');
  await e.type("do", "made++");
  await e.follow("Model");
  await e.pick("machine");
  await e.type("name", "generator");

  await e.click("New state machine");
  await e.type("name", "Teller");
  await addRow(e, "input", "job");
  await addRow(e, "output", "done");
  await addRow(e, "variable", "served");
  await e.click("Add phase");
  await e.type("name", "busy");
  await e.type("lasts", "1.5");
  await e.draw(e.node("phase idle").locator(".source"), e.node("phase busy").locator(".target"));
  await e.draw(e.node("phase busy").locator(".source"), e.node("phase idle").locator(".target"));
  await e.type("send done", "served");
  await e.type("do", "served++");
  await e.follow("Model");

  await e.page.getByLabel("Library").getByText("Counter", { exact: true }).dragTo(e.page.locator(".diagram"));
  await e.idle();
  await e.draw(port("generator", "job"), port("machine", "job"));
  await e.draw(port("machine", "done"), port("counter", "in"));
  await e.pick("machine");
  await e.type("name", "server");
  await e.follow("Model");
  await addRow(e, "result", "served", "server.served");
  await addRow(e, "result", "counted", "counter.count");
  await e.shows("Problems (0)");

  await e.click("Step");
  await e.gauge("server", "phase", "busy");
  assert.equal(await e.page.locator(".message text").textContent(), "0");
  await e.node("server").dblclick();
  await e.node("phase busy").locator(".live").waitFor();
  await e.click("Back");
  await e.node("phase idle").locator(".live").waitFor();

  await e.type("Plot", "server.served");
  await e.choose("Protocol", "optimistic");
  await e.click("Run");
  await e.shows("time 100, ran to its end");
  assert.ok(await e.page.getByLabel("Plot of server.served").locator("polyline").getAttribute("points"));
  const shown = Object.fromEntries((await e.page.getByLabel("Results").locator("tr").allInnerTexts()).map((row) => row.split("\t")).map(([k, v]) => [k, Number(v)]));

  await e.click("Save");
  const { results } = JSON.parse(execFileSync(dxex, ["run", e.file, "--json"]));
  assert.deepEqual(shown, results);
  assert.ok(results.served > 15 && results.served === results.counted);
});

test("the examples have no problems, and are saved as they were", async (t) => {
  const files = Object.fromEntries(fs.readdirSync(examples).map((name) => [name, example(name)]));
  const e = await edit(t, files);
  for (const name of Object.keys(files).filter((name) => name.endsWith(".yaml"))) {
    await e.page.goto(`${e.address}?file=${name}`);
    await e.shows("Problems (0)");
    await e.click("Save");
    assert.equal(fs.readFileSync(path.join(path.dirname(e.file), name), "utf8"), files[name]);
  }
});

test("an edit changes its own lines, and another editor's change is kept", async (t) => {
  const source = example("traffic.yaml");
  const e = await edit(t, { "a.yaml": source });
  await e.pick("lights");
  await e.type("name", "signal");
  await e.node("signal").dblclick();
  await e.type("Name of button", "press");
  await e.pick("phase green");
  await e.type("lasts", "least_green + 1");
  await e.click("Save");
  const want = source.replace(/\blights(?=[.:])/g, "signal").replaceAll(/(?<=[{.]|receive: )button/g, "press").replace("green: least_green    #", "green: least_green + 1    #");
  assert.equal(e.read(), want);

  fs.writeFileSync(e.file, `${want}# theirs\n`);
  await e.click("Delete");
  await e.click("Save");
  await e.click("Save mine as");
  assert.equal(e.read(), `${want}# theirs\n`);
  assert.doesNotMatch(fs.readFileSync(e.file.replace(".yaml", "-mine.yaml"), "utf8"), /(from|to): green\b[,}]/);
});

test("a type goes to a library, and another file imports it", async (t) => {
  const e = await edit(t, { "a.yaml": example("traffic.yaml") });
  await e.node("lights").dblclick();
  await e.click("Save type to it");
  await e.shows("library.yaml now has Lights");
  await e.page.goto(`${e.address}?file=b.yaml`);
  await e.click("An empty model");
  await e.choose("Import", "library.yaml");
  await e.click("Add Lights");
  await e.type("walk", "20");
  await e.click("Save");
  assert.match(execFileSync(dxex, ["check", e.file.replace("a.yaml", "b.yaml")], { stdio: "pipe" }).toString(), /ok: 1 atomic/);
});

test("text from a model stays text", async (t) => {
  const markup = "<img src=x onerror=alert(1)>";
  const e = await edit(t, { "a.yaml": `dxex: 1\ntop: "${markup}"\nuntil: 3\ntypes:\n  "${markup}":\n    phases: {"${markup}": 1}\n    transitions: [{from: "${markup}"}]\n` });
  await e.click("Step");
  await e.page.locator(".phase.live .title").getByText(markup).waitFor();
  assert.equal(await e.page.locator("img").count(), 0);
});

test("renaming follows uses, and refuses a name that is taken", async (t) => {
  const e = await edit(t, { "a.yaml": `dxex: 1
top: M
results: {n: sum(group.k.count), m: k.x}
types:
  W:
    vars: {x: 0}
    phases: {p: 1}
    transitions:
      - from: p
        do:
          - x++   # first
          # second
          - x += 2
  G:
    components: {k: Counter}
  M:
    components:
      group: {type: G, count: 2}
      k: W
` });
  const before = e.read();
  await e.node("group").dblclick();
  await e.pick("k");
  await e.type("name", "constructor");
  await e.node("constructor").waitFor();
  await e.follow("M");
  await e.node("k").dblclick();
  await e.type("name", "Counter");
  await e.shows("is taken");
  assert.equal(await e.field("name").inputValue(), "W");
  await e.page.locator(".loop").click();
  await e.type("do 2", "x += 20");
  await e.click("Save");
  assert.equal(e.read(), before.replace("group.k", "group.constructor").replace("{k:", "{constructor:").replace("+= 2", "+= 20"));
});

test("what is typed in the source counts at once", async (t) => {
  const e = await edit(t, { "a.yaml": example("mm1.yaml") });
  await e.pick("server");
  await e.click("Source");
  await e.field("Source").press("Control+End");
  await e.page.keyboard.type("# one");
  await e.shows("not saved");
  await e.page.keyboard.press("Control+s");
  await e.page.keyboard.press("Delete");
  await e.page.keyboard.type(" two");
  await e.click("Save");
  assert.equal(e.read(), `${example("mm1.yaml")}# one two`);
});

test("a message shows only on the coupling that carries it", async (t) => {
  const e = await edit(t, { "a.yaml": `dxex: 1
top: M
types:
  M:
    components: {s: {type: Source, count: 2, params: {every: 2 - i}}, a: Counter, b: Counter}
    couplings: ["s[0].id -> a.in", "s[1].id -> b.in"]
` });
  await e.click("Step");
  await e.gauge("b", "count", "1");
  assert.equal(await e.page.locator(".wire.live").count(), 1);
});

test("a run shows its warnings", async (t) => {
  const e = await edit(t, { "a.yaml": `dxex: 1
top: M
until: 1
types:
  M:
    components:
      desk: {type: Server, params: {servers: 3, capacity: 2}}
` });
  await e.click("Run");
  await e.shows("capacity counts the jobs in service");
  assert.match((await e.page.locator(".run .warning").allInnerTexts()).join("\n"), /desk.in is unconnected[^]*\ndesk: capacity counts/);
});

test("an equation type has its states as ports, and a form", async (t) => {
  const e = await edit(t, { "cruise.yaml": example("../equations/cruise.yaml") });
  await e.node("car").locator('[data-handleid="speed"]').waitFor();
  assert.equal(await e.page.locator(".wire").count(), 5);
  await e.click("Run");
  await e.gauge("car", "speed", /^25/);
  await e.node("car").locator(".title").dblclick();
  await e.shows("equation type");
  assert.equal(await e.field("Rate of speed").inputValue(), "push / mass");
});
