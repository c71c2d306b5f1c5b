// Builds what both pages share, and runs the frame loop.

import { Sheet } from "../sheet/sheet.js";
import { byId, furnish } from "../ui/shell.js";
import { h } from "../ui/widgets.js";
import { keepAwake } from "./awake.js";
import { Page } from "./page.js";
import { showSigns } from "./signs.js";
import { View } from "./view.js";

/** `equip(page)` adds what is the podium's or the stand's own. */
export function start(kind, equip) {
  const div = (id, ...children) => h("div", { id }, ...children);
  const title = h("button", { id: "title" }, h("span"));
  const status = h("button", { id: "status" }, h("span"));
  const foot = div("foot", div("signs", div("count")), div("toasts"), div("bars"));
  byId("loading").replaceWith(
    h("header", { id: "top" }, div("readout"), title, status, div("tools")),
    h("main", { id: "stage" }, div("sheet"), div("splash"), foot),
  );

  const page = new Page(kind);
  furnish(page);
  page.view = new View(page);
  page.sheet = new Sheet(page, byId("sheet"), page.view);
  page.showParts = (parts) => page.view.showParts(parts);
  page.on("piece", () => page.view.apply());
  page.view.apply();
  showSigns(page);
  equip(page);
  keepAwake();
  loadTools(page);
  addEventListener("hashchange", () => {
    page.takeSecrets();
    page.connect();
  });
  page.connect();
  runFrames(page);
}

function runFrames(page) {
  let row = null;
  let wasReady = false;
  window.battuta = { page, trace: () => row };
  requestAnimationFrame(function frame(ms) {
    requestAnimationFrame(frame);
    const began = performance.now();
    const { sheet } = page;
    const position = page.position(page.now(ms));
    sheet.draw(ms / 1000, position);
    page.emit("tick", position);
    if (position) page.emit("frame", position);
    if (wasReady !== (wasReady = sheet.ready)) page.report();
    row = {
      t: ms / 1000,
      quarter: position?.quarter ?? null,
      bar: position?.bar.written ?? null,
      playing: position?.playing ?? false,
      scroll: sheet.scroll,
      visible: sheet.visible,
      draw_ms: performance.now() - began,
    };
  });
}

/** Tools come after the music, and one that fails is left out. */
function loadTools(page) {
  const unlisten = page.on("welcome", async ({ tools }) => {
    unlisten();
    if (!page.online) await new Promise((resolve) => page.on("link", resolve));
    for (const href of tools.filter((path) => path.endsWith(".css"))) {
      document.head.append(h("link", { rel: "stylesheet", href }));
    }
    const load = (path) => import(path).catch((error) => missed(page, error));
    for (const module of tools.filter((path) => path.endsWith(".js")).map(load)) {
      await module.then((tool) => tool?.equip(page)).catch(reportError);
    }
    page.equipped = true;
  });
}

/** A browser never retries an import that the Wi-Fi cut off. So reload, when no music is lost by it. */
function missed(page, error) {
  if (!(error instanceof TypeError)) return reportError(error);
  const unlisten = page.on("link", (online) => {
    if (!online) return;
    unlisten();
    const rest = page.on("tick", () => {
      const stopped = !page.position()?.playing && !page.state.legs.at(-1)?.playing;
      if (!(stopped && page.online)) return;
      rest();
      location.reload();
    });
  });
}
