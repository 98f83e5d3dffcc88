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

/** Writes a result, which is JSON, to five digits. A whole number keeps all of its own. */
export function rounded(json: string): string {
  if (json === "null") return "no value";
  return json.replace(/"(?:\\.|[^"\\])*"|-?\d[\d.e+-]*/g, (token) => {
    if (token.startsWith('"') || /^-?\d+$/.test(token)) return token;
    const value = Number(token);
    return Math.abs(value) >= 1e4 && Math.abs(value) < 1e15 ? value.toFixed(0) : short(value, 5);
  });
}

export function short(value: number, digits: number): string {
  const near = Number(value.toPrecision(digits));
  return near !== 0 && (Math.abs(near) < 1e-4 || Math.abs(near) >= 1e9) ? near.toExponential() : String(near);
}

/** Returns a number of the series 1, 2, 5, 10, 20 and so on: the first from a value on, or one that is some places further. */
export function round(value: number, further = 0): number {
  const nth = (n: number): number => Number(`${[1, 2, 5][((n % 3) + 3) % 3]}e${Math.floor(n / 3)}`);
  let n = 3 * Math.floor(Math.log10(Math.min(Math.max(value, 1e-300), 1e300)));
  while (nth(n) < value) n++;
  return nth(n + further);
}

/** Takes the known names off an error, where a field offers them. */
export function withoutList(error: string): string {
  return error.replace(/ \(known: .*\)$/, "");
}
