import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { dxex, edit, examples } from "./browser.js";

const centre = fs.readFileSync(path.join(examples, "../jobs/call-centre.yaml"), "utf8").replace("until: 400000", "until: 1500");

async function open(t, text) {
  const e = await edit(t, { "centre.yaml": text });
  const tab = () => e.page.getByRole("tab", { name: "Sweep" }).click();
  await tab();
  const cells = (name) => e.page.getByRole("table", { name }).evaluate((table) => [...table.rows].map((row) => [...row.cells].map((cell) => cell.textContent)));
  async function download(what) {
    const [file] = await Promise.all([e.page.waitForEvent("download"), e.click(`Download the ${what}`)]);
    return [file.suggestedFilename(), fs.readFileSync(await file.path(), "utf8")];
  }
  return { ...e, tab, cells, download };
}

test("a sweep gives what its command line does, and only for its own model", async (t) => {
  const e = await open(t, centre);
  assert.equal(await e.field("Values of rate").getAttribute("placeholder"), "2.5");
  await e.type("Values of agents", "9..8");
  await e.shows("its step does not lead from the first value to the last");
  await e.field("Values of agents").fill("9..11");
  await e.field("Base of agents").fill("10");
  await e.field("Values of rate").fill("2,2.5");
  await e.type("Replications", "3");
  await e.shows("18 runs");
  await e.page.getByAltText("Chart of the difference in all_busy").waitFor();
  await e.choose("Result to chart", "hang_up");
  await e.choose("Mean or difference", "mean");
  await e.choose("Parameter along the chart", "rate");
  assert.match(decodeURIComponent(await e.page.getByAltText("Chart of hang_up").getAttribute("src")), /agents=11/);
  await e.choose("Shown of agents", "agents=9");
  assert.doesNotMatch(decodeURIComponent(await e.page.getByAltText("Chart of hang_up").getAttribute("src")), /agents=11/);

  await e.click("Command");
  const command = await e.page.getByLabel("Command line").innerText();
  assert.equal(command, "dxex sweep centre.yaml -p rate=2,2.5 -p agents=9..11 --replications 3 --base agents=10");
  const cwd = path.dirname(e.file);
  const printed = execSync(`${command.replace("dxex", JSON.stringify(dxex))} --output rows.csv`, { cwd }).toString().replace(/ +/g, " ");
  await e.click("Table");
  for (const name of ["Estimates", "Differences"]) assert.ok(printed.includes((await e.cells(name)).map((row) => row.join(" ")).join("\n")), name);
  assert.deepEqual(await e.download("CSV"), ["centre-sweep.csv", fs.readFileSync(path.join(cwd, "rows.csv"), "utf8")]);
  assert.match((await e.download("chart")).join(), /^centre-hang_up\.svg,[^]*<svg[^]*agents=9/);
  assert.match((await e.download("report")).join(), /^centre-sweep\.html,[^]*Differences from agents=10/);

  await e.type("until", "1600");
  await e.shows("The model has changed since the last sweep");
  assert.equal(await e.page.getByRole("table", { name: "Estimates" }).count(), 0);
  await e.click("Undo");
  await e.shows("18 runs");
});

test("a failed run shows its cause, and a cancelled sweep keeps what is finished", async (t) => {
  const e = await open(t, centre.replace("until: 1500", "until: max(1500, 1e12 * (agents - 11))"));
  await e.field("Replications").fill("1");
  await e.type("Values of agents", "-1,10,12");
  await e.shows("2 of 3 runs");
  await e.click("Cancel");
  await e.shows("Cancelled after 2 of 3 runs, 1 failed");
  await e.click("Failures");
  assert.match((await e.cells("Failed runs"))[1].join(": "), /^agents=-1 seed=1: centre\.yaml:\d+: .*servers/);

  await e.page.reload();
  await e.tab();
  await e.shows("Cancelled after 2 of 3 runs");
  assert.equal(await e.field("Values of agents").inputValue(), "-1,10,12");
});
