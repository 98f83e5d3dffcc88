// Prints how long edits to a model of 200 components take, from the key to the end of the frame that shows them.
import { test } from "node:test";
import { edit } from "./browser.js";
import { large } from "./large.js";

test("edits", async (t) => {
  const e = await edit(t, { "a.yaml": large(200) });
  const times = new Map();
  async function timed(name, key) {
    await e.page.evaluate(() => {
      window.shown = new Promise((resolve) => addEventListener("keydown", function pressed({ key, timeStamp }) {
        if (key === "Control") return;
        removeEventListener("keydown", pressed, true);
        const page = document.querySelector(".page");
        const observer = new MutationObserver(() => {
          if (page.ariaBusy === "true") return;
          observer.disconnect();
          requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp)));
        });
        observer.observe(page, { attributeFilter: ["aria-busy"] });
      }, true));
    });
    await e.page.keyboard.press(key);
    times.set(name, [...(times.get(name) ?? []), await e.page.evaluate(() => window.shown)]);
    await e.page.waitForTimeout(300);
  }
  for (let round = 0; round < 9; round++) {
    await e.pick(`p${30 + 3 * round}`);
    await e.field("servers").fill("2");
    await timed("set a parameter", "Enter");
    await e.field("name").fill(`q${round}`);
    await timed("rename", "Enter");
    await e.page.locator(".diagram").focus();
    await timed("delete", "Delete");
    await timed("undo", "Control+z");
    await e.field("Find a block").fill("counter");
    await timed("add", "Enter");
    await e.page.keyboard.press("c");
    await e.field("Start").selectOption(`p${100 + round}.out`);
    await e.field("End").selectOption(`counter${round ? round + 1 : ""}.in`);
    await e.page.getByRole("button", { name: "Connect" }).focus();
    await timed("couple", "Enter");
    await e.pick("p9");
    await timed("move", "Control+ArrowDown");
    await timed("undo", "Control+z");
  }
  for (const [name, all] of times) console.log(`${name}: median ${all.sort((a, b) => a - b)[all.length >> 1].toFixed()} ms, longest ${all.at(-1).toFixed()} ms`);
});
