import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { dxex, edit, examples } from "./browser.js";

const example = (name) => fs.readFileSync(path.join(examples, "..", name), "utf8");
const button = (e, name) => e.page.getByRole("button", { name, exact: true });
const status = (e) => e.page.locator(".run [role=status]");
const says = (e, text) => status(e).getByText(text).waitFor();
const now = async (e) => Number(/The time is (.*)/.exec(await status(e).getAttribute("title"))[1]);
const line = (e, name) => e.page.getByRole("figure", { name: `Plot of ${name}` }).locator("polyline").getAttribute("points");
const press = async (e, key) => (await e.page.keyboard.press(key), e.idle());

/** Checks the results, to all their digits, against the command line. */
async function agrees(e) {
  const shown = await e.page.locator(".run tr").evaluateAll((rows) => rows.map((row) => [row.cells[0].textContent, JSON.parse(row.cells[1].title)]));
  assert.deepEqual(Object.fromEntries(shown), JSON.parse(execFileSync(dxex, ["run", e.file, "--json", "--until", String(await now(e))])).results);
}

test("the call centre plays to a breakpoint, pauses, and is dragged back and forth", async (t) => {
  const e = await edit(t, { "a.yaml": example("jobs/call-centre.yaml").replace("warmup: 1000", "") });
  await e.page.getByRole("tab", { name: "Results" }).click();
  await e.type("Breakpoint", "desk.lenght > 1");
  await e.shows('did you mean "length"?');
  await e.click("Delete the breakpoint desk.lenght > 1");
  await e.type("Breakpoint", "desk.length >= 5");
  await e.choose("Speed", "Infinity");
  await button(e, "Play").click();
  await says(e, "breakpoint desk.length >= 5");
  await e.gauge("desk", "length", "5");
  await e.gauge("desk", "busy", "10 of 10");
  const hit = await now(e);
  await agrees(e);

  await e.type("Plot", "desk.mean_wait");
  assert.equal(await now(e), hit);
  assert.match(await e.page.locator(".breaks [aria-current=true]").innerText(), /desk.length >= 5/);
  await e.click("Back");
  await e.gauge("desk", "length", "4");
  await e.click("Delete the breakpoint desk.length >= 5");

  const before = await line(e, "desk.length");
  await e.choose("Speed", "20");
  await e.field("Time line").focus();
  await press(e, "Space");
  await e.page.waitForFunction((hit) => Number(document.querySelector(".time").value) > hit + 5, hit);
  await press(e, "Space");
  await button(e, "Play").waitFor();
  assert.notEqual(await line(e, "desk.length"), before);
  await agrees(e);

  const paused = await now(e);
  const { x, y, width, height } = await e.field("Time line").boundingBox();
  const drag = (share) => e.page.mouse.move(x + share * width, y + height / 2, { steps: 3 }).then(e.idle);
  await drag(0.5);
  await e.page.mouse.down();
  await drag(0.15);
  const [early, plotted] = [await now(e), await line(e, "desk.length")];
  await drag(0.97);
  assert.ok(early < paused && early < (await now(e)));
  await agrees(e);
  await drag(0.15);
  await e.page.mouse.up();
  assert.deepEqual([await now(e), await line(e, "desk.length")], [early, plotted]);
  await press(e, "Home");
  await says(e, "step 0, time 0");
  await press(e, ".");
  await says(e, "step 1,");
  assert.ok((await e.page.locator("header").boundingBox()).height < 45, "the controls fit in one row");
});

test("a grid is a picture with a legend", async (t) => {
  const e = await edit(t, { "a.yaml": example("jobs/life.yaml").replace("until: 500", "until: 8") });
  const lit = () => e.page.getByAltText("alive in the cells of cell").evaluate(async (image) => {
    await image.decode();
    const pen = new OffscreenCanvas(image.naturalWidth, image.naturalHeight).getContext("2d");
    pen.drawImage(image, 0, 0);
    return [image.naturalWidth, pen.getImageData(0, 0, 64, 64).data.filter((red, i) => i % 4 === 0 && red > 200).length];
  });
  await e.type("Time", "0");
  assert.deepEqual(await lit(), [64, 5]);
  await e.type("Breakpoint", "sum(cell.alive) >= 12");
  await e.choose("Speed", "Infinity");
  await button(e, "Play").click();
  await says(e, "time 6, breakpoint");
  assert.deepEqual(await lit(), [64, 12]);
  await e.gauge("cell", "sum alive", "12");
  await e.choose("Variable of cell", "phase");
  assert.deepEqual((await e.page.getByLabel("Legend of cell").innerText()).trim().split(/\s+/), ["quiet", "telling", "waiting"]);

  await e.node("cell").locator(".title").dblclick();
  await e.type("Index in cell[0][0]: Cell", "30, 31");
  await e.page.getByLabel("Variables").getByText("alive = 0").waitFor();
  await e.node("phase quiet").locator(".live").waitFor();
});

test("a continuous model shows its values between its events", async (t) => {
  const e = await edit(t, { "a.yaml": `dxex: 1
top: M
until: 2
results: {height: area.value}
types:
  M:
    components: {ramp: Ramp, twice: {type: Gain, params: {gain: 2}}, area: Integrator}
    couplings: [ramp.out -> twice.in, twice.out -> area.in]
` });
  await e.type("Time", "1.2");
  await e.gauge("twice", "value", "2.4");
  await e.gauge("area", "value", "1.44");
  await agrees(e);
  const points = (await line(e, "area.value")).trim().split(" ").map((point) => point.split(",").map(Number));
  assert.ok(points.length > 100 && points.every(([x, y]) => Math.abs(1000 - y - 1000 * (x / points.at(-1)[0]) ** 2) < 5), "a parabola");
  await e.choose("Speed", "5");
  await e.pick("area");
  await press(e, "Space");
  await says(e, "time 2, ran to its end");
  await e.gauge("area", "value", "4");
});

test("nothing of a run stays once its model has changed, but a box can be moved", async (t) => {
  const parts = (phase) => `dxex: 1\ntypes: {Idle: {phases: {${phase}: inf, other: inf}}}\n`;
  const e = await edit(t, { "a.yaml": `dxex: 1
import: [parts.yaml]
top: M
until: 10
results: {mean: sum.mean}
types:
  M:
    components:
      log: {type: Stream, params: {file: log.csv, column: value}}
      sum: Statistics
      idle: Idle
    couplings: [log.out -> sum.in]
`, "log.csv": "time,value\n1,2\n", "parts.yaml": parts("resting") });
  const cleared = async () => {
    await says(e, "Play the model");
    await e.page.locator(".gauge[data-name=mean], .run tr, .run polyline[points*=',']").first().waitFor({ state: "detached" });
  };
  await e.click("Run");
  await e.gauge("sum", "mean", "2");
  fs.writeFileSync(path.join(path.dirname(e.file), "log.csv"), "time,value\n1,30\n");
  await e.shows("log.csv has changed");
  await cleared();
  await e.click("Step");
  await e.gauge("sum", "mean", "30");
  fs.writeFileSync(path.join(path.dirname(e.file), "parts.yaml"), parts("fast_asleep"));
  await cleared();
  await e.type("Time", "5");
  await e.gauge("idle", "phase", "fast_asleep");

  await e.type("Breakpoint", "sum.count > 5");
  await e.pick("sum");
  await press(e, "Control+ArrowDown");
  await e.shows("not saved");
  await e.click("Undo");
  await says(e, "step 1, time 5");

  await press(e, "Escape");
  await e.type("until", "20");
  await cleared();
  await e.click("Undo");
  await cleared();

  // A reply that is on its way is for the model as it was.
  let hold;
  const held = new Promise((resolve) => (hold = resolve));
  await e.page.route("**/api/run", (route) => hold(route), { times: 1 });
  await button(e, "Run").click();
  const route = await held;
  await e.click("Redo");
  await route.continue();
  await cleared();
  await e.click("Run");
  await says(e, "time 20");
  await e.type("Breakpoint", "sun");
  await e.shows('did you mean "sum"?');
  assert.match(await e.page.getByLabel("Breakpoints").innerText(), /sum.count > 5/);
});
