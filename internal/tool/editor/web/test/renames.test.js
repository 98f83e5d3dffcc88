// Renames everything in models that use the whole language, and looks for any use that was missed or any text that was harmed.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { buildSync } from "esbuild";
import { dxex, edit, examples } from "./browser.js";

const bundle = buildSync({
  stdin: { contents: 'export * from "./forms/renames"; export * from "./model"', resolveDir: path.join(import.meta.dirname, "../src") },
  bundle: true, format: "esm", write: false, footer: { js: "//# sourceURL=renames.js" },
});
const page = await import(`data:text/javascript,${encodeURIComponent(bundle.outputFiles[0].text)}`);

const names = (value, ...path) => page.all(value, ...path).map((v) => v.key);

/** Lists a function for each name at a path within a type, which gives the changes that add a letter to it. */
function each(type, path, rename) {
  return names(type.body, ...path).filter((key) => !key.endsWith("'")).map((key) => (view) => rename(view, page.findType(view, type.name), key, `${key}Z`));
}

const ownTypes = (view) => page.typesOf(view).filter((t) => t.own);

function harmless(first) {
  const records = names(page.rootOf(first), "records").map((name) => (view) => page.renameRecord(view, name, `${name}Z`));
  return records.concat(ownTypes(first).flatMap((t) => [
    ...names(t.body, "tables").flatMap((table) => each(t, ["tables", table, "columns"], (view, type, ...rest) => page.renameColumn(view, type, table, ...rest))),
    ...["params", "vars", "tables", "states", "equations"].flatMap((section) => each(t, [section], (view, type, ...rest) => page.renameValue(view, type, section, ...rest))),
    // An output that is a state has gone with that.
    ...["in", "out"].flatMap((side) => each(t, [side], (view, type, from, to) => (page.at(type.body, side, from) ? page.renamePort(view, type, side, from, to) : []))),
    ...each(t, ["phases"], page.renamePhase),
  ]));
}

/** These names seed the random streams. Blocks know the fields arrived and id by theirs. */
function reseeding(first) {
  const fields = page.all(page.rootOf(first), "records").flatMap((record) =>
    names(record).filter((f) => f !== "arrived" && f !== "id").map((field) => (view) => page.renameField(view, record.key, field, `${field}Z`)));
  return fields.concat(ownTypes(first).flatMap((t) => [...each(t, ["components"], page.renameComponent), (view) => page.renameType(view, page.findType(view, t.name), `${t.name}Z`)]));
}

test("all names are changed, and the models stay what they were", async (t) => {
  const folder = path.join(examples, "../../modelfile/testdata");
  const models = ["records.yaml", "features.yaml", "equations.yaml"];
  const tables = fs.readdirSync(folder).filter((name) => name.endsWith(".csv"));
  const files = Object.fromEntries([...models, ...tables].map((name) => [name, fs.readFileSync(path.join(folder, name), "utf8")]));
  const e = await edit(t, files);
  async function ask(route, request) {
    const reply = await fetch(`${e.address}api/${route}`, { method: "POST", body: JSON.stringify(request) });
    assert.ok(reply.ok, reply.ok || `${await reply.text()}: ${JSON.stringify(request.changes)}`);
    return reply.json();
  }
  const stock = await ask("stock", {});
  const viewOf = async (file, text, changes) => ({ ...(await ask("edit", { file, text, changes })), ...stock });
  async function renamed(file, view, renamings) {
    for (const renaming of renamings(view)) {
      const changes = renaming(view);
      const next = await viewOf(file, view.text, changes);
      assert.equal(next.problems.length, view.problems.length, `${file}: ${JSON.stringify(changes)}: ${next.problems.map((p) => p.message).join("\n")}`);
      view = next;
    }
    return view;
  }
  function results({ text }) {
    const file = path.join(path.dirname(e.file), "trial.yaml");
    fs.writeFileSync(file, text);
    return JSON.stringify(JSON.parse(execFileSync(dxex, ["run", file, "--json"], { stdio: "pipe" })).results).replaceAll("Z", "");
  }
  for (const file of models) {
    const first = await viewOf(file, files[file]);
    const second = await renamed(file, first, harmless);
    assert.equal(results(second), results(first), file);
    await renamed(file, second, reseeding);
  }
});
