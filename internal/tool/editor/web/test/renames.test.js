// Renames everything in models that use the whole language, and looks for any use that was missed or any text that was harmed.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { buildSync } from "esbuild";
import { edit, examples } from "./browser.js";

const bundle = buildSync({
  stdin: { contents: 'export * from "./renames"; export * from "./model"', resolveDir: path.join(import.meta.dirname, "../src") },
  bundle: true, format: "esm", write: false,
});
const page = await import(`data:text/javascript,${encodeURIComponent(bundle.outputFiles[0].text)}`);

/** Lists a function for each name, which gives the changes that add a letter to it. */
function renamings(first) {
  const names = (value, ...path) => page.all(value, ...path).map((v) => v.key);
  const inType = ({ name, body }) => {
    const each = (path, rename) => names(body, ...path).filter((key) => !key.endsWith("'")).map((key) => (view) => rename(view, page.findType(view, name), key, `${key}Z`));
    return [
      ...names(body, "tables").flatMap((table) => each(["tables", table, "columns"], (view, type, ...rest) => page.renameColumn(view, type, table, ...rest))),
      ...["in", "out"].flatMap((side) => each([side], (view, type, from, to) => page.renamePort(view, type, side, from, to))),
      ...["params", "vars", "tables", "states", "equations"].flatMap((section) =>
        each([section], (view, type, from, to) => (page.at(type.body, section, from) ? page.renameValue(view, type, section, from, to) : []))),
      ...each(["components"], page.renameComponent),
      ...each(["phases"], page.renamePhase),
      (view) => page.renameType(view, page.findType(view, name), `${name}Z`),
    ];
  };
  const inRecord = (record) => [
    // Blocks know arrived and id by their names.
    ...names(record).filter((f) => f !== "arrived" && f !== "id").map((field) => (view) => page.renameField(view, record.key, field, `${field}Z`)),
    (view) => page.renameRecord(view, record.key, `${record.key}Z`),
  ];
  return [...page.all(page.rootOf(first), "records").flatMap(inRecord), ...page.typesOf(first).filter((t) => t.own).flatMap(inType)];
}

test("all names are changed, and the models stay what they were", async (t) => {
  const folder = process.env.MODELS ?? path.join(examples, "../../modelfile/testdata");
  const files = Object.fromEntries(fs.readdirSync(folder).filter((name) => /\.(yaml|csv)$/.test(name)).sort((a, b) => b.endsWith("yaml") - a.endsWith("yaml")).map((name) => [name, fs.readFileSync(path.join(folder, name), "utf8")]));
  const { address } = await edit(t, files);
  async function viewOf(file, text, changes) {
    const reply = await fetch(`${address}api/edit`, { method: "POST", body: JSON.stringify({ file, text, changes }) });
    assert.ok(reply.ok, reply.ok || `${await reply.text()}: ${JSON.stringify(changes)}`);
    return reply.json();
  }
  const shape = (value) => [value.key.replace(/Z/g, ""), value.children?.map(shape) ?? value.text.replace(/_?Z|_z\b/g, "")];
  for (const file of Object.keys(files).filter((name) => name.endsWith(".yaml"))) {
    const first = await viewOf(file, files[file]);
    let view = first;
    for (const renaming of renamings(first)) {
      const changes = renaming(view);
      view = await viewOf(file, view.text, changes);
      assert.equal(view.problems.length, first.problems.length, `${file}: ${JSON.stringify(changes.at(-1))}: ${view.problems.map((p) => p.message).join("\n")}`);
    }
    // A column that is renamed is told its header, so only models that read no file keep their shape.
    if (!files[file].includes(".csv")) assert.deepEqual(shape(page.rootOf(view)), shape(page.rootOf(first)));
  }
});
