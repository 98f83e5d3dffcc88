import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { dxex, edit, examples } from "./browser.js";

test("an example is a draft that can be undone, and overwrites nothing", async (t) => {
  const e = await edit(t, { "mine.yaml": "" }, { start: true });
  fs.rmSync(e.file);
  await e.page.reload();
  await e.page.getByRole("region", { name: "Examples: jobs" }).getByRole("button", { name: "call-centre A call centre where callers hang up" }).press("Enter");
  await e.node("desk").waitFor();
  await e.shows("not saved");
  assert.ok(!fs.existsSync(e.file));
  await e.click("Undo");
  await e.page.getByRole("button", { name: /^mm1/ }).click();
  await e.shows("Problems (0)");

  fs.writeFileSync(e.file, "# theirs\n");
  await e.click("Save");
  await e.shows("another program has changed the file");
  assert.equal(e.read(), "# theirs\n");
  await e.click("Save mine as");
  assert.equal(fs.readFileSync(e.file.replace("mine.yaml", "mine-mine.yaml"), "utf8"), fs.readFileSync(path.join(examples, "mm1.yaml"), "utf8"));
});

test("an example with data says how to get it, and is then among the folder's models", async (t) => {
  const e = await edit(t, { "model.yaml": "" }, { start: true });
  const questions = [];
  e.page.on("dialog", (dialog) => (questions.push(dialog.type()), dialog.accept()));
  const command = await e.page.getByText("new --from jobs/network").innerText();
  execSync(command.replace("dxex", JSON.stringify(dxex)), { cwd: path.dirname(e.file) });
  await e.page.reload();
  await e.page.getByRole("link", { name: "network.yaml A network of stations" }).click();
  await e.shows("Problems (0)");
  assert.match(await e.page.title(), /^network\.yaml/);
  assert.deepEqual(questions, [], "there was nothing to lose");
});
