import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { dxex, edit, examples } from "./browser.js";
import { blemishes } from "./geometry.js";

const shop = `dxex: 1
top: Shop
until: 20
results: {served: till.served, left: out.count}
types:
  Shop:
    params: {pace: 1.5}
    components:
      door: Source
      till: {type: Server, params: {service: pace}}  # one is enough
      out: Counter
    couplings:
      - door.id -> till.in
      - till.out -> out.in
`;

async function open(t, files) {
  const e = await edit(t, files);
  async function press(...keys) {
    for (const key of keys) {
      await e.page.keyboard.press(key);
      await e.idle();
    }
  }
  return {
    ...e, press,
    saved: async () => (await press("Control+s"), e.read()),
    chosen: () => e.page.locator(".react-flow__node.selected").evaluateAll((nodes) => nodes.map((n) => n.dataset.id.split(" ")[1])),
    results: () => JSON.parse(execFileSync(dxex, ["run", e.file, "--json"], { stdio: "pipe" })).results,
    blemishes: async () => (await e.page.evaluate(() => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)))), e.page.evaluate(blemishes)),
  };
}

test("in no example does a wire cross a box, or a label hide another", async (t) => {
  const root = path.dirname(examples);
  const names = fs.readdirSync(root, { recursive: true }).filter((name) => /^[^/]+\/[^/]+\.(yaml|csv)$/.test(name) && !name.startsWith("testdata"));
  const files = Object.fromEntries(names.sort((a, b) => a.endsWith(".csv") - b.endsWith(".csv")).map((name) => [name, fs.readFileSync(path.join(root, name))]));
  const e = await open(t, { "a.yaml": shop, ...files });
  let drawn = 0;
  for (const name of names.filter((name) => name.endsWith(".yaml") && /^ +(components|phases):/m.test(files[name]))) {
    await e.page.goto(`${e.address}?file=${name}`);
    await e.idle();
    for (const type of await e.page.getByLabel("Library").locator("a").all()) {
      await type.dispatchEvent("click");
      if (!(await e.page.getByLabel("Diagram", { exact: true }).count())) continue;
      assert.deepEqual(await e.blemishes(), [], name);
      drawn += await e.page.locator(".wire").count();
    }
  }
  assert.ok(drawn > 150);
});

test("a box that is moved stays there, and a run goes on", async (t) => {
  const e = await open(t, { "a.yaml": shop });
  await e.click("Step");
  await e.gauge("door", "count", "1");
  const place = (id) => e.node(id).evaluate((node) => node.style.transform);
  const [fixed, first] = [await place("door"), await place("out")];
  const [before, door] = [await e.node("out").boundingBox(), await e.node("door").boundingBox()];
  await e.node("out").hover({ position: { x: 50, y: 10 } });
  await e.page.mouse.down();
  await e.page.mouse.move(before.x - 300, before.y + 100, { steps: 4 });
  await e.page.mouse.move(door.x + 50, door.y + 20, { steps: 4 });
  await e.page.mouse.up();
  await e.idle();
  const moved = await place("out");
  assert.ok((await place("door")) === fixed && moved !== first);
  await e.gauge("door", "count", "1");
  await e.click("Fit");
  assert.deepEqual(await e.blemishes(), []);

  const text = await e.saved();
  assert.match(text.replace(shop, ""), /^\nlayout:\n {2}Shop:\n( {4}(door|out|till): \[-?\d+, -?\d+\]\n){3}$/);
  await e.page.reload();
  assert.equal(await place("out"), moved);
  await e.pick("out");
  await e.type("name", "exit");
  assert.equal(await place("exit"), moved);
  await e.press("Escape", "Control+z");
  await e.click("Diagram ▾");
  await e.click("Lay out anew");
  assert.equal(await e.saved(), shop);
});

test("a model is built, copied and grouped from the keyboard, and all of it is undone", async (t) => {
  const e = await open(t, { "a.yaml": shop });
  await e.press("ArrowRight", "ArrowRight", "Shift+ArrowRight");
  assert.deepEqual(await e.chosen(), ["till", "out"]);
  await e.press("Control+c", "Control+v");
  await e.node("out2").waitFor();
  assert.deepEqual(await e.chosen(), ["till2", "out2"]);
  assert.match(await e.saved(), /till2: {type: Server, params: {service: pace}} # one is enough\n[^]*- till2.out -> out2.in\n$/);

  await e.press("/");
  await e.page.keyboard.type("sour");
  await e.press("Enter", "c", "Tab");
  await e.page.keyboard.type("till2.in");
  await e.press("Tab", "Enter");
  assert.match(await e.saved(), /source: Source\n[^]*- source.id -> till2.in\n$/);
  await e.press("w", "Delete");
  assert.equal(await e.page.locator(".wire").count(), 3);
  await e.press("Control+z", "Control+a", "Control+g");
  await e.node("group").waitFor();
  assert.match(await e.saved(), /served: group.till.served/);
  assert.deepEqual(e.results(), { served: 12, left: 12 });

  await e.press("Enter", "ArrowRight", "Control+ArrowDown", "Control+d");
  await e.node("door2").waitFor();
  assert.deepEqual(await e.blemishes(), []);
  await e.press("F2");
  await e.field("name").and(e.page.locator(":focus")).waitFor();
  await e.page.keyboard.type("side_");
  await e.press("Tab");
  await e.page.locator("aside :focus").waitFor();
  await e.press("Escape");
  await e.page.locator(".diagram:focus").waitFor();
  await e.press("Control+a", "Control+x");
  assert.equal(await e.page.locator(".box").count(), 0);
  await e.press("Escape", "Control+v");
  await e.node("till2").waitFor();
  while (await e.page.getByRole("button", { name: "Undo" }).isEnabled()) await e.press("Control+z");
  assert.equal(await e.saved(), shop);
});

test("the mouse selects several, and a diagram is saved as SVG", async (t) => {
  const e = await open(t, { "a.yaml": shop });
  const [door, till] = [await e.node("door").boundingBox(), await e.node("till").boundingBox()];
  await e.page.keyboard.down("Shift");
  await e.page.mouse.move(door.x - 10, Math.min(door.y, till.y) - 10);
  await e.page.mouse.down();
  await e.page.mouse.move(till.x + till.width + 10, till.y + till.height + 30, { steps: 3 });
  await e.page.mouse.up();
  assert.deepEqual(await e.chosen(), ["door", "till"]);
  await e.pick("door");
  await e.pick("out");
  await e.page.keyboard.up("Shift");
  assert.deepEqual(await e.chosen(), ["till", "out"]);
  await e.press("Control+g");
  await e.node("group").dblclick();

  const [file] = await Promise.all([e.page.waitForEvent("download"), e.press("Control+e")]);
  const svg = fs.readFileSync(await file.path(), "utf8");
  assert.equal(file.suggestedFilename(), "Group.svg");
  const drawn = await e.page.evaluate((svg) => {
    const picture = new DOMParser().parseFromString(svg, "image/svg+xml");
    return { texts: [...picture.querySelectorAll("text")].map((text) => text.textContent), wires: picture.querySelectorAll('path[fill="none"][stroke^="rgb"]').length };
  }, svg);
  assert.equal(drawn.wires, 2);
  for (const text of ["inputs", "till Server", "service: pace", "out Counter"]) assert.ok(drawn.texts.includes(text), text);
});

test("groups of couplings, arrays of ports and transitions from several phases are drawn and deleted", async (t) => {
  const e = await open(t, { "a.yaml": `dxex: 1
top: M
types:
  W:
    in: {stop: int}
    phases: {a: 1, b: 1, c: inf}
    transitions:
      - {from: [a, b], to: a}
      - {from: "*", receive: stop, to: c}
  M:
    components: {s: Source, r: Router, w: {type: W, count: 2}}
    couplings:
      - for: i in 0..1
        couplings:
          - r.out[i] -> w[i].stop
          - {from: s.id, to: "w[i].stop", delay: 2}
      - s.id -> r.in
` });
  assert.equal(await e.page.locator(".wire").count(), 3);
  await e.page.locator(".label").click();
  await e.press("Delete");
  assert.match(await e.saved(), /w\[i\].stop\n {6}- s.id -> r.in\n$/);
  await e.node("w").dblclick();
  await e.node("phase *").getByText("any phase").last().waitFor();
  assert.deepEqual(await e.page.locator(".wire > title").allTextContents(), ["b → a", "* → c"]);
  await e.pick("phase b");
  await e.press("Delete");
  assert.match(await e.saved(), /{from: \[a\], to: a}/);
  await e.press("Escape");
  await e.pick("r");
  await e.press("Delete");
  assert.doesNotMatch(await e.saved(), /couplings/);
});
