// The pencil's tray, over the music's edge.

import { h, icon, iconButton, light, say, svg } from "../../ui/widgets.js";
import { pathData } from "./ink.js";

const TOOLS = {
  pen: ["Pencil", "pencil"],
  highlighter: ["Highlighter", "M8 12l7-8 5 4.5-7 8zl-1.5 5L8 18.5l5-2M4 21h16"],
  text: ["Text", "M5 7.5V5h14v2.5M12 5v14M9 19h6"],
  stamp: ["Stamps", ""],
  eraser: ["Eraser", "M20 20H8l-4.5-5L14 4.5l6.5 6.5-9 9M8.5 10l6.5 6.5"],
  cut: ["Cut", "M9 7a2.5 2.5 0 1 0-.7 1.8L20 18M9 17a2.5 2.5 0 1 1-.7-1.8L20 6"],
};
const UNDO = "M8.5 4.5L4 9l4.5 4.5M4 9h10.5a5 5 0 0 1 0 10H10";
const REDO = "M15.5 4.5L20 9l-4.5 4.5M20 9H9.5a5 5 0 0 0 0 10H14";
export const LAYERS = "M12 4l9 5-9 5-9-5zM3 14.5l9 5 9-5";
const FLIP = "M8 9l4-4 4 4M8 15l4 4 4-4";
const NAMES = { mine: "Mine", section: "Section", conductor: "This part", tutti: "All parts" };

/** Returns the element, with `update()` to bring it up to date. */
export function buildPalette({ page, pad, pencil, shapes, status, openLayers, close }) {
  const act = (change) => () => {
    change();
    element.update();
  };
  // A second tap puts a tool down, and a finger scrolls again.
  const take = (tool) => act(() => (pencil.tool = pencil.tool === tool ? "" : tool));
  const offered = Object.entries(TOOLS).filter(([tool]) => tool !== "cut" || page.kind === "podium");
  const tools = new Map(offered.map(([tool, [label, picture]]) => [tool, iconButton(label, picture, take(tool))]));
  const stamps = new Map([...shapes.stamps.keys()].map((name) => [name, iconButton(name, "", act(() => (pencil.stamp = name)))]));
  stamps.forEach((key, name) => key.replaceChildren(stampIcon(shapes, name)));
  const [undo, redo] = [iconButton("Undo", UNDO, () => pad.undo()), iconButton("Redo", REDO, () => pad.redo())];
  const [name, state] = [h("b"), h("small", { role: "status" })];
  const layer = h("button.layer", { onclick: openLayers, "aria-label": "Layers" }, icon(LAYERS), h("span", name, state));
  const flip = iconButton("Move the tray", FLIP, () => element.classList.toggle("raised"));
  const tray = h("div.stamps", [...stamps.values()]);
  const keys = h("div.keys", [...tools.values()], undo, redo, layer, flip, iconButton("Done", "check", close));
  const element = h("div.palette", { hidden: "" }, tray, keys);

  element.update = () => {
    tools.forEach((key, tool) => light(key, tool === pencil.tool));
    stamps.forEach((key, stamp) => light(key, stamp === pencil.stamp));
    tools.get("stamp").replaceChildren(stampIcon(shapes, pencil.stamp));
    [tray.hidden, undo.disabled, redo.disabled] = [pencil.tool !== "stamp", !pad.done.length, !pad.undone.length];
    layer.className = `layer ${pencil.owner}`;
    say(name, NAMES[pencil.layer]);
    say(state, status());
    state.classList.toggle("bad", status() === "Not saved");
  };
  return element;
}

function stampIcon(shapes, name) {
  const strokes = shapes.stamps.get(name);
  const half = Math.max(2, ...strokes.flat().map(([x]) => x + 0.5));
  const path = svg("path", { d: pathData(strokes), "stroke-width": 0.1 * half });
  return svg("svg", { class: "icon stamp", viewBox: `${-half} ${-half} ${2 * half} ${2 * half}` }, path);
}
