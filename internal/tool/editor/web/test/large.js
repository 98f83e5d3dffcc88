/** Returns a model of some components, each fed by one of the ten before it. One in four also sends back. */
export function large(count) {
  let state = 1;
  const below = (n) => (state = (state * 48271) % 2147483647) % n;
  const kinds = ["Server, params: {service: exponential(1)}", "Delay, params: {time: 2}", "Assign, params: {set: job + 1}"];
  const lines = { components: ["p0: Source"], couplings: [] };
  for (let i = 1; i < count; i++) {
    const from = Math.max(0, i - 1 - below(10));
    lines.components.push(`p${i}: {type: ${kinds[i % 3]}}`);
    lines.couplings.push(`- p${from}.${from === 0 ? "id" : "out"} -> p${i}.in`);
    if (i > 20 && below(4) === 0) lines.couplings.push(`- p${i}.out -> p${i - 1 - below(20)}.in`);
  }
  return `dxex: 1\ntop: M\nuntil: 10\ntypes:\n  M:\n${Object.entries(lines).map(([key, own]) => `    ${key}:\n${own.map((line) => `      ${line}\n`).join("")}`).join("")}`;
}
