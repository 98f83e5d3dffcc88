// Saves a diagram as an SVG file.
import { saveAs } from "../download";
import type { Diagram } from "./useDiagram";

const namespace = "http://www.w3.org/2000/svg";
const styles = ["fill", "stroke", "stroke-width", "stroke-dasharray", "font-weight", "font-style", "text-anchor", "image-rendering"];

/** Copies the contents of a drawing. Styles become attributes, which every program can read. */
function copy(from: Element, into: Element): void {
  const outer = getComputedStyle(from);
  for (const child of from.childNodes) {
    if (child instanceof Element && child.matches(".reach, .badge, .breakpoint")) continue;
    const made = into.appendChild(child.cloneNode(false));
    if (!(child instanceof Element && made instanceof Element)) continue;
    const own = getComputedStyle(child);
    for (const name of styles) {
      // The colour of currentColor is inherited as that word, and an outermost element has nothing to inherit from.
      if (own.getPropertyValue(name) !== outer.getPropertyValue(name) || from instanceof SVGSVGElement) made.setAttribute(name, own.getPropertyValue(name).replace(/^currentcolor$/i, own.color));
    }
    for (const name of made.getAttributeNames()) if (name === "class" || name.startsWith("data-")) made.removeAttribute(name);
    copy(child, made);
  }
}

export function savePicture({ layout, boxes, level }: Diagram, frame: HTMLElement): void {
  const make = (name: string, attributes: object, parent?: Element): Element => {
    const made = document.createElementNS(namespace, name);
    for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, String(value));
    return parent?.appendChild(made) ?? made;
  };
  const { x, y, width, height } = layout.extent;
  const sheet = { x: x - 12, y: y - 12, width: width + 24, height: height + 24 };
  const { fontFamily, fontSize } = getComputedStyle(frame.querySelector(".wires")!);
  const svg = make("svg", { width: sheet.width, height: sheet.height, viewBox: Object.values(sheet).join(" "), "font-family": fontFamily, "font-size": fontSize });
  make("title", {}, svg).textContent = level.type.name;
  make("rect", { ...sheet, fill: "#fff" }, svg);
  const chosen = [...frame.querySelectorAll(".chosen")];
  for (const element of chosen) element.classList.remove("chosen");
  copy(frame.querySelector(".wires")!, make("g", {}, svg));
  for (const [i, box] of boxes.entries()) {
    copy(frame.querySelector(`[data-id="${CSS.escape(box.id)}"] .box`)!, make("g", { transform: `translate(${layout.boxes[i]!.x} ${layout.boxes[i]!.y})` }, svg));
  }
  for (const element of chosen) element.classList.add("chosen");
  saveAs(`${level.type.name}.svg`, new XMLSerializer().serializeToString(svg));
}
