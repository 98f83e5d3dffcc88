// Starts dxex edit on a file in a folder of its own, and opens its page in headless Chromium.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { after, before } from "node:test";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

const root = fileURLToPath(new URL("../../../../..", import.meta.url));
export const dxex = process.env.DXEX ?? path.join(root, "bin/dxex");
export const examples = path.join(root, "examples/models");

let browser;
before(async () => {
  const executablePath = process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium || command -v chromium-browser || command -v google-chrome"]).toString().trim();
  browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
});
after(() => browser.close());

/** With start, an empty file stays at the offer of examples. */
export async function edit(t, files, { start = false } = {}) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "dxex-"));
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), text);
  }
  const file = path.join(folder, Object.keys(files)[0]);
  const server = spawn(dxex, ["edit", file]);
  const address = (await once(server.stdout, "data")).toString().trim();
  const page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
  const complaints = [];
  page.on("pageerror", (error) => complaints.push(error.message));
  page.on("console", (m) => m.type() === "error" && !m.text().includes("status of 4") && complaints.push(m.text()));
  page.on("request", (r) => r.url().startsWith(address) || r.url().startsWith("data:") || complaints.push(`fetched ${r.url()}`));
  t.after(async () => {
    await page.close();
    server.kill();
    fs.rmSync(folder, { recursive: true });
    assert.deepEqual(complaints, []);
  });
  await page.goto(address);

  const idle = () => page.waitForSelector('.page[aria-busy="false"]');
  const then = (action) => async (...args) => {
    await action(...args);
    await idle();
  };
  const field = (label) => page.getByLabel(label, { exact: true }).and(page.locator("input, select, textarea"));
  const node = (id) => page.locator(`.react-flow__node[data-id="${id.includes(" ") ? id : `part ${id}`}"]`);
  await idle();
  if (!start && Object.values(files)[0].length === 0) await page.getByRole("button", { name: "An empty model" }).click();
  return {
    page, file, address, idle, field, node,
    read: () => fs.readFileSync(file, "utf8"),
    shows: (text) => page.getByText(text).filter({ visible: true }).first().waitFor(),
    /** Waits until a box shows a value of a run. */
    gauge: (id, name, value) => node(id).locator(`.gauge[data-name="${name}"] .value`).getByText(value, { exact: true }).waitFor(),
    click: then((name) => page.getByRole("button", { name, exact: true }).click()),
    follow: then((name) => page.getByRole("navigation", { name: "Breadcrumb" }).getByText(name, { exact: true }).click()),
    pick: then((id) => node(id).locator(".title").click()),
    type: then(async (label, text) => {
      await field(label).fill(text);
      await field(label).press("Enter");
    }),
    choose: then((label, value) => field(label).selectOption(value)),
    draw: then(async (from, to) => {
      await from.hover();
      await page.mouse.down();
      await to.hover();
      await page.mouse.up();
    }),
  };
}
