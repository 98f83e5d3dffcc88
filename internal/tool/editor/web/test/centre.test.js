import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import path from "node:path";
import { test } from "node:test";
import { dxex, edit, examples } from "./browser.js";
import { blemishes } from "./geometry.js";

test("the call centre is built from an empty page, played to a breakpoint, and swept", async (t) => {
  const e = await edit(t, { "centre.yaml": "" });
  async function addRows(noun, rows) {
    for (const [name, value] of Object.entries(rows)) {
      await e.click(`Add ${noun}`);
      await e.type(`Name of ${noun}`, name);
      await e.type(`Value of ${name}`, value);
    }
  }
  await e.type("until", "1500");
  await e.type("warmup", "1000");
  await addRows("parameter", { rate: "2.5", agents: "10", service: "4.0", patience: "3.0" });

  await e.click("Add Source");
  await e.type("name", "calls");
  await e.type("every", "exponential(1 / rate)");
  await e.type("Find a block", "server");
  await e.type("name", "desk");
  await e.type("servers", "agents");
  await e.type("service", "exponential(service)");
  await e.type("patience", "exponential(patience)");
  await e.draw(e.node("calls").locator('[data-handleid="id"]'), e.node("desk").locator('[data-handleid="in"]'));
  await e.follow("Model");
  await addRows("result", {
    hang_up: "desk.gave_up / desk.arrived", all_busy: "desk.delayed", time_in_line: "desk.mean_wait", line: "desk.mean_length", utilization: "desk.utilization",
  });
  await e.shows("Problems (0)");
  await e.click("Save");

  // The command line, on the example that this copies, says what the page must show.
  const original = [path.join(examples, "../jobs/call-centre.yaml"), "--until=1500"];
  const stepped = execFileSync(dxex, ["step", original[0]], { input: "break desk.length >= 5\nrun\n" }).toString();
  const [, time] = /at time ([\d.]+): breakpoint 1/.exec(stepped);
  await e.page.getByRole("tab", { name: "Results" }).click();
  await e.type("Breakpoint", "desk.length >= 5");
  await e.choose("Speed", "100");
  await e.page.getByRole("button", { name: "Play", exact: true }).click();
  const status = e.page.locator(".run [role=status]");
  await status.getByText("breakpoint desk.length >= 5").waitFor();
  await e.gauge("desk", "length", "5");
  assert.equal(/The time is (.*)/.exec(await status.getAttribute("title"))[1], time);
  assert.deepEqual(await e.page.evaluate(blemishes), []);

  await e.page.getByRole("tab", { name: "Sweep" }).click();
  await e.field("Values of agents").fill("9..11");
  await e.type("Replications", "3");
  await e.shows("9 runs");
  await e.choose("Result to chart", "hang_up");
  await e.page.getByAltText("Chart of hang_up").waitFor();
  await e.click("Table");
  const rows = await e.page.getByRole("table", { name: "Estimates" }).evaluate((table) => [...table.tBodies[0].rows].map((row) => [...row.cells].map((cell) => cell.textContent).join(" ")));
  const printed = execFileSync(dxex, ["sweep", ...original, "-p", "agents=9..11", "--replications=3"], { stdio: "pipe" }).toString().replace(/ +/g, " ");
  assert.equal(rows.length, 3);
  for (const row of rows) assert.ok(printed.includes(row), `${row} is not in ${printed}`);
});
