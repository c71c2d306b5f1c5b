// Pencil marks, on the stand and on the podium. The parts are in marks/.

import { pause } from "../page/recent.js";
import { light } from "../ui/widgets.js";
import { Courier } from "./marks/courier.js";
import { scissors } from "./marks/cutting.js";
import { mixPaints } from "./marks/ink.js";
import { newKey } from "./marks/key.js";
import { Overlay } from "./marks/overlay.js";
import { Pad } from "./marks/pad.js";
import { LAYERS, buildPalette } from "./marks/palette.js";
import { renderLayers, renderWords } from "./marks/panels.js";
import { Pencil } from "./marks/pencil.js";

const RETRY_MS = 1000;

export async function equip(page) {
  const shapes = await fetchShapes(page);
  mixPaints(shapes);
  page.settings.set("marks-key", page.settings.get("marks-key") ?? newKey());
  const pad = new Pad(page.settings.get("marks-key"), changed);
  const desk = { page, pad, shapes, courier: new Courier(page, pad), overlay: new Overlay(page, pad, shapes) };
  const { courier, overlay } = desk;
  const { cutAt, forget } = scissors(page, () => (pencil.tool = "", palette.update()));
  const askText = (done) => page.openPanel({ label: "Write", render: (...rest) => renderWords(done, ...rest) });
  const pencil = new Pencil({ ...desk, askText, cutAt });
  const render = (body) => renderLayers({ ...desk, pencil, update: palette.update }, body);
  const layers = page.addPanel({ label: "Marks", icon: LAYERS, render, shown: () => Boolean(page.piece) });
  const palette = buildPalette({ ...desk, pencil, status, openLayers: layers.open, close: flip });
  const button = page.addButton({ label: "Mark the music", icon: "pencil", press: flip });
  let [release, told] = [null, ""];

  function flip() {
    pencil.drop();
    forget();
    release = release || page.locked ? void release?.() : page.sheet.capture(pencil);
    palette.hidden = !release;
    light(button, Boolean(release));
    if (release) overlay.show(pencil.owner, true);
    palette.update();
  }

  function status() {
    const ours = [...pad.entries.values()].filter((entry) => entry.ours && entry.score === page.piece?.score);
    if (ours.some((entry) => !entry.saved)) return pad.trouble && !page.online ? "Not saved" : "Saving…";
    return ours.some((entry) => !entry.sent) ? "Saved here" : "Saved";
  }

  function changed(edited) {
    if (edited) courier.go();
    if (edited && page.kind === "stand" && !page.settings.get("marks-key-told")) {
      page.settings.set("marks-key-told", true);
      page.toast("note down your key, under Marks in the menu: it brings your marks to any tablet");
    }
    if (pencil.layer === "section" && !page.parts.some((part) => courier.owns(`${part}/section`))) pencil.layer = "mine";
    if (told !== (told = status()) && told === "Not saved") page.toast(`your last marks are not saved: ${pad.trouble}`);
    overlay.update();
    palette.update();
  }

  function open() {
    if (page.piece && page.parts.length) courier.open(page.piece.score, page.parts);
    overlay.update();
  }

  page.addBar(palette);
  // The click that follows a tap would land on the panel that the tap has just opened.
  page.sheet.element.addEventListener("touchend", (event) => release && event.cancelable && event.preventDefault());
  page.on("piece", open);
  page.on("part", open);
  page.on("lock", () => release && flip());
  page.on("link", () => (courier.go(), palette.update()));
  page.notice("marks", () => courier.go());
  addEventListener("keydown", (event) => {
    const step = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
    if (release && step && (event.ctrlKey || event.metaKey) && event.target.tagName !== "INPUT") pad[step]();
  });
  open();
}

async function fetchShapes(page) {
  for (;;) {
    const shapes = await page.json("/marks/shapes").catch((error) => (error.status ? Promise.reject(error) : null));
    if (shapes) return { ...shapes, stamps: new Map(shapes.stamps) };
    await pause(RETRY_MS);
  }
}
