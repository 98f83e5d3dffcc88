// Runs in the page. It measures the diagram as the browser has drawn it, and lists all that is in the way of something else.
export function blemishes() {
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const rect = (element) => element.getBoundingClientRect();
  const name = (element) => element.closest("[data-id]")?.dataset.id ?? element.closest("[data-wire]").querySelector("title").textContent;
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  const inside = (a, b) => a.left >= b.left - 0.5 && a.right <= b.right + 0.5 && a.top >= b.top - 0.5 && a.bottom <= b.bottom + 0.5;
  const found = [];
  const stage = rect(document.querySelector(".diagram"));
  const solids = all(".react-flow__node, .wires .label > rect, .wires .message > rect").map((element) => ({ element, at: rect(element) }));
  for (const [i, { element, at }] of solids.entries()) {
    if (!inside(at, stage)) found.push(`${name(element)} is cut off`);
    for (const other of solids.slice(0, i)) if (meet(at, other.at)) found.push(`${name(element)} hides ${name(other.element)}`);
    const texts = all("text", element.matches("rect") ? element.parentElement : element).filter((text) => !text.closest(".badge") && text.checkVisibility()).map((text) => ({ text, at: rect(text) }));
    for (const [j, own] of texts.entries()) {
      if (!inside(own.at, at)) found.push(`"${own.text.textContent}" sticks out of ${name(element)}`);
      const middle = { left: own.at.left, right: own.at.right, top: own.at.top + own.at.height / 4, bottom: own.at.bottom - own.at.height / 4 };
      for (const other of texts.slice(0, j)) if (meet(middle, other.at)) found.push(`"${own.text.textContent}" hides "${other.text.textContent}"`);
    }
  }
  const runs = [];
  for (const line of all(".wire .line")) {
    const [matrix, number] = [line.getScreenCTM(), line.parentElement.dataset.wire];
    const corners = [...line.getAttribute("d").matchAll(/[MQ](\S+) ([^ L]+)|L(\S+) ([^ LQ]+)$/g)].map((m) => new DOMPoint(+(m[1] ?? m[3]), +(m[2] ?? m[4])).matrixTransform(matrix));
    const [start, end] = [corners[0], corners.at(-1)].map((p) => `${p.x} ${p.y}`);
    for (const [i, b] of corners.slice(1).entries()) {
      const a = corners[i];
      const run = { left: Math.min(a.x, b.x), right: Math.max(a.x, b.x), top: Math.min(a.y, b.y), bottom: Math.max(a.y, b.y), line, start, end };
      if (a.x !== b.x && a.y !== b.y) found.push(`${name(line)} is slanted`);
      if (!inside(run, stage)) found.push(`${name(line)} is cut off`);
      for (const { element, at } of solids) {
        const core = { left: at.left + 0.1, right: at.right - 0.1, top: at.top + 0.1, bottom: at.bottom - 0.1 };
        if (meet(run, core) && !element.closest(`.message, [data-wire="${number}"]`)) found.push(`${name(line)} crosses ${name(element)}`);
      }
      for (const other of runs.filter((r) => r.start !== start && r.end !== end)) {
        const [across, down] = [Math.min(run.right, other.right) - Math.max(run.left, other.left), Math.min(run.bottom, other.bottom) - Math.max(run.top, other.top)];
        if (across >= 0 && down >= 0 && across + down > 0) found.push(`${name(line)} runs on top of ${name(other.line)}`);
      }
      runs.push(run);
    }
  }
  return [...new Set(found)];
}
