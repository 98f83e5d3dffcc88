// Lays out random graphs, with and without boxes that a person has placed.
import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";

// Node 20 lacks it, and every browser of today has it.
Map.groupBy ??= (all, keyOf) => all.reduce((groups, item) => groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]), new Map());

const { outputFiles } = buildSync({ entryPoints: [fileURLToPath(new URL("../src/layout/arrange.ts", import.meta.url))], bundle: true, format: "esm", write: false });
const { arrange } = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);

function randomGraph(seed) {
  let state = seed * 7919;
  const below = (n) => (state = (state * 48271) % 2147483647) % n;
  const down = seed % 2 === 0;
  const boxes = Array.from({ length: 1 + below(seed % 25 === 0 ? 120 : 12) }, () => ({ width: 80 + 20 * below(8), height: 30 + 10 * below(12) }));
  const end = (box) => ({ box, port: down ? undefined : 10 + 20 * below(Math.floor(boxes[box].height / 20)) });
  const links = Array.from({ length: below(2 * boxes.length + 1) }, () => ({
    from: end(below(boxes.length)), to: end(below(boxes.length)), label: down || below(4) === 0 ? { width: 40 + 20 * below(10), height: 20 + 20 * below(3) } : undefined,
  })).filter((link) => !down || link.from.box !== link.to.box);
  const spread = [0, 300, 1500, 20000][below(4)];
  const pins = boxes.map(() => (spread > 0 && below(5) > 0 ? { x: below(spread) - 100, y: below(spread) - 100 } : undefined));
  return [{ boxes, links, down }, pins];
}

const meet = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
const onRim = (p, r) => meet({ x: p.x - 1, y: p.y - 1, width: 2, height: 2 }, r) && !meet({ ...p, width: 0, height: 0 }, r);

test("no box or label hides another, and wires join their ends round all of them", () => {
  for (let seed = 1; seed <= 120; seed++) {
    const [graph, pins] = randomGraph(seed);
    const { boxes, labels, wires } = arrange(graph, pins);
    const solids = [...boxes, ...labels.filter(Boolean)];
    const say = (what) => `seed ${seed}: ${what}`;
    for (const [i, a] of solids.entries()) assert.ok(!solids.slice(0, i).some((b) => meet(a, b)), say(`${i} hides another`));
    for (const [i, { from, to }] of graph.links.entries()) {
      const [points, source, target] = [wires[i], boxes[from.box], boxes[to.box]];
      assert.ok(onRim(points[0], source) && onRim(points.at(-1), target), say(`wire ${i} is loose`));
      if (!graph.down) assert.deepEqual([points[0], points.at(-1)], [{ x: source.x + source.width, y: source.y + from.port }, { x: target.x, y: target.y + to.port }], say("ports"));
      const runs = points.slice(1).map((b, j) => ({ x: Math.min(b.x, points[j].x), y: Math.min(b.y, points[j].y), width: Math.abs(b.x - points[j].x), height: Math.abs(b.y - points[j].y) }));
      assert.ok(runs.every((run) => run.width === 0 || run.height === 0), say(`wire ${i} is slanted`));
      assert.deepEqual(solids.filter((solid) => runs.some((run) => meet(run, solid))), labels[i] ? [labels[i]] : [], say(`wire ${i} crosses`));
    }
    // What is shown can be stored, and then shows the same.
    assert.deepEqual(arrange(graph, boxes).boxes, boxes, say("a box has not stayed"));
  }
});
