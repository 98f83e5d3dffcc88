// Finds the names in an expression, which may have mistakes.

export interface Use {
  name: string;
  /** A member follows a dot, and a field is given a value in Job(field = 1) or with(job, field = 1). */
  role: "name" | "call" | "member" | "field";
  /** The names that lead to a member or a field: [town] for town[i].name. */
  owner: string[];
  /** How many brackets are open. */
  depth: number;
  offset: number;
}

const token = /"(?:\\.|[^"\\])*"|`[^`]*`|\d[\p{L}\p{N}_]*|[\p{L}_][\p{L}\p{N}_]*|\.\.|\S/gu;

export function isName(text: string): boolean {
  return /^[\p{L}_][\p{L}\p{N}_]*$/u.test(text);
}

export function replaceNames(text: string, change: (use: Use) => string): string {
  const open: { before: string[]; first?: string[] }[] = [];
  const subject = (bracket?: (typeof open)[number]): string[] => (bracket?.before.join() === "with" ? bracket.first : bracket?.before) ?? [];
  let [chain, last] = [[] as string[], ""];
  return text.replace(token, (found, offset: number) => {
    const [dotted, rest, inner] = [last === ".", text.slice(offset + found.length), open.at(-1)];
    last = found;
    if (isName(found)) {
      const role = dotted ? "member" : inner && /^\s*=(?!=)/.test(rest) ? "field" : /^\s*\(/.test(rest) ? "call" : "name";
      const owner = dotted ? chain : role === "field" ? subject(inner) : [];
      chain = dotted ? [...chain, found] : [found];
      return change({ name: found, role, owner, depth: open.length, offset });
    }
    if (found === "(" || found === "[") open.push({ before: chain });
    if (found === "," && inner) inner.first ??= chain;
    chain = found === ")" || found === "]" ? subject(open.pop()) : found === "." ? chain : [];
    return found;
  });
}

/** Splits a text at its commas, but for those in brackets and strings. It returns nothing if the brackets do not match. */
export function splitAtCommas(text: string): string[] | undefined {
  const cuts = [-1];
  let depth = 0;
  for (const { 0: found, index } of text.matchAll(token)) {
    if (found === "(" || found === "[") depth++;
    if ((found === ")" || found === "]") && --depth < 0) return undefined;
    if (found === "," && depth === 0) cuts.push(index);
  }
  return depth === 0 ? cuts.map((cut, i) => text.slice(cut + 1, cuts[i + 1]).trim()) : undefined;
}
