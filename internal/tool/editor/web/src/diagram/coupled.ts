// Draws a coupled type: its components, and the couplings between their ports.
import type { Port, Value, View } from "../api";
import { couple } from "../changes";
import { all, at, couplingsOf, ends, items, problemsIn, signatureOf, typeName, type Coupling, type End, type Type } from "../model";
import { even, fitted, padding, rowHeight, widthOf, wrapped, type Box, type Drawing, type Socket, type Wire } from "./drawing";

// An id is no plain name, since React Flow keeps ids as keys of objects, where "constructor" is taken.
const prefix = "part ";
/** How many ports of a side show beside those that are coupled, and how many of an array's have a row of their own. */
const most = { ports: 12, slots: 8 };

/** Writes a value on one line. */
function inline(value: Value): string {
  if (!value.children) return value.text.replace(/\s+/g, " ");
  return value.list ? `[${value.children.map(inline).join(", ")}]` : value.children.map((c) => `${c.key}: ${inline(c)}`).join(", ");
}

/** Finds the port that an end names. A variable of an FMU can be written as its unit has it. */
function portAt(ports: Port[], end: End, input: boolean): Port | undefined {
  const plain = (end.port + end.slot).replace(/[^\p{L}\p{N}]+/gu, "_").replace(/^_|_$/g, "");
  return ports.find((p) => p.input === input && p.name === end.port) ?? ports.find((p) => p.input === input && p.name === plain);
}

function sockets(ports: Port[], input: boolean, used: End[], top: number): Socket[] {
  const coupled = Map.groupBy(used, (end) => portAt(ports, end, input));
  const shown = ports.filter((p) => p.input === input).filter((p, i) => i < most.ports || coupled.has(p));
  return shown.flatMap((p) => {
    const slots = [...new Set(p.array ? coupled.get(p)?.map((end) => end.slot).filter(Boolean) : [])].sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
    return [...(slots.length > most.slots ? [] : slots), ""].map((slot) => ({ id: p.name + slot, text: fitted(p.name + (slot || (p.array ? "[+]" : "")), 150), help: p.help, input }));
  }).map((socket, i) => ({ ...socket, y: top + (i + 0.5) * rowHeight }));
}

function box(made: Omit<Box, "width" | "height" | "sockets" | "loops">, ports: Port[], used: [End[], End[]], roomy = 0): Box {
  const top = (1 + made.rows.length) * rowHeight + (made.picture ?? 0);
  const sides = [sockets(ports, false, used[0], top), sockets(ports, true, used[1], top)];
  const across = sides.reduce((sum, side) => sum + Math.max(0, ...side.map((s) => widthOf(s.text) + padding + 4)), 0);
  const least = Math.max(60 + 40 * made.rows.length, ...made.rows.map((row) => Math.min(widthOf(row) + 2 * padding, roomy)));
  const width = even(Math.max(least, across, (made.picture ?? 0) + 2 * padding, Math.min(widthOf(`${made.title} ${made.subtitle}`) + 2 * padding, 240)));
  return { ...made, width, height: top + Math.max(...sides.map((side) => side.length), 0.5) * rowHeight, sockets: sides.flat(), loops: [] };
}

/** Says what a coupling does that its two ports do not tell. */
function captions({ value, groups }: Coupling, [from, to]: [End, End]): string[] {
  const own = ["neighbours", "when", "map", "delay"].filter((key) => at(value, key)).map((key) => `${key} ${inline(at(value, key)!)}`);
  const loops = [...groups, value].flatMap((v) => items(at(v, "for")).map((loop) => loop.text.trim().split(/\s/)[0]));
  const each = (end: End): boolean => end.index === "" || loops.includes(end.index.slice(1, -1));
  const plain = each(from) && each(to) && (from.index === to.index || !from.index || !to.index);
  return [...(plain ? [] : [`${from.index} → ${to.index}`]), ...own].flatMap((line) => wrapped(line, 22));
}

export function drawCoupled(view: View, type: Type): Drawing {
  const problemsAt = problemsIn(view, type);
  const couplings = couplingsOf(type).map((c) => ({ ...c, ends: ends(c.value) }));
  const owner = (end: End, side: number): string => end.component ?? ["(in)", "(out)"][side]!;
  const [leaving, entering] = [0, 1].map((side) => Map.groupBy(couplings.map((c) => c.ends[side]!), (end) => owner(end, side)));
  const used = (name: string): [End[], End[]] => [leaving!.get(name) ?? [], entering!.get(name) ?? []];
  const portsOf = new Map<string, Port[]>();
  /** A port that is coupled and does not exist shows too, so that its wire can be seen and mended. */
  function portsFor(name: string, known: Port[] = []): Port[] {
    const ports = [...known];
    for (const [side, own] of used(name).entries()) {
      for (const end of own) if (!portAt(ports, end, side === 1)) ports.push({ name: end.port, help: "It has no such port.", input: side === 1, array: false });
    }
    return portsOf.set(name, ports).get(name)!;
  }
  const roomy = Math.min(800 / all(type.body, "components").length - 40, 240); // a few boxes can show their settings whole

  const boxes = all(type.body, "components").map((c) => {
    const known = signatureOf(view, type, c);
    const [count, grid] = [at(c, "count"), at(c, "grid")];
    const settings = all(c, "params").map((p) => `${p.key}: ${inline(p)}`);
    const signal = /^(Signal|Continuous)/.test(known?.group ?? "");
    return box({
      id: prefix + c.key, name: c.key, shape: count || grid ? "stack" : "block", picture: grid && 120,
      title: c.key + (grid ? all(grid).map((side) => `[${side.text}]`).join("") : count ? `[${count.text}]` : ""), subtitle: typeName(c),
      rows: [...settings, "", ""].slice(0, signal ? 1 : 2),
      selection: { section: "components", key: c.key }, problems: problemsAt(["components", c.key]),
    }, portsFor(c.key, known?.ports), used(c.key), roomy);
  });
  for (const side of ["in", "out"]) {
    // From within, the type's inputs send and its outputs receive.
    const name = `(${side})`;
    const ports = portsFor(name, all(type.body, side).map((p) => ({ name: p.key, help: inline(p), input: side === "out", array: Boolean(at(p, "count")) })));
    if (ports.length > 0) boxes.push(box({ id: prefix + name, name, shape: "boundary", title: "", subtitle: `${side}puts`, rows: [], problems: problemsAt([side]) }, ports, used(name)));
  }

  const numbers = new Map(boxes.map((b, i) => [b.name, i]));
  const wires = couplings.flatMap((c): Wire[] => {
    const [from, to] = c.ends.map((end, side) => {
      const [box, port] = [numbers.get(owner(end, side)) ?? -1, portAt(portsOf.get(owner(end, side)) ?? [], end, side === 1)];
      const socket = (id: string): Socket | undefined => boxes[box]?.sockets.find((s) => s.input === (side === 1) && s.id === id);
      return { box, socket: port && (socket(port.name + end.slot) ?? socket(port.name)) };
    });
    if (!from?.socket || !to?.socket) return []; // the list of problems leads to it
    const loops = [...c.groups, c.value].flatMap((v) => items(at(v, "for")).map((loop) => `, for ${loop.text}`));
    const tip = `${c.ends[0].text} → ${c.ends[1].text}${loops.join("")}`;
    return [{ from, to, tip, lines: captions(c, c.ends), problems: problemsAt(c.path), selection: { section: "couplings", key: c.path.slice(1).join("/") } }];
  });
  const end = (b: Box, port: string): [string | undefined, string] => [b.selection?.key, port];
  const made = { section: "couplings", key: String(all(type.body, "couplings").length) } as const;
  return { boxes, wires, down: false, join: (from, out, to, into) => ({ change: couple(view, type, end(from, out), end(to, into)), made }) };
}
