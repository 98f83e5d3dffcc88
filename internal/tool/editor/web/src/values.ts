// Writes a run's values briefly enough for a diagram.

export function brief(value: unknown): string {
  return JSON.stringify(value, (_, v: unknown) => {
    const plain = v instanceof Object && "terms" in v && "value" in v ? v.value : v; // a signal shows its value alone
    return typeof plain === "number" && !Number.isInteger(plain) ? Number(plain.toPrecision(6)) : plain;
  });
}

export function stateLines(state: Record<string, unknown> = {}, most = Infinity): string[] {
  return Object.entries(state).slice(0, most).map(([name, value]) => `${name} = ${brief(value)}`);
}
