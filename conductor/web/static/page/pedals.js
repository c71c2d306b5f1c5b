// Pedals and keys. A pedal is a keyboard that sends arrows, page keys, space or Enter.

import { button, fill, h, hint, light, say, section } from "../ui/widgets.js";

const BOUNCE_MS = 90; // under a beat at the fastest tempo
const SWITCH_MS = 300; // start and stop must not undo each other on a shaky foot
const NAMES = { " ": "Space", PageUp: "Page Up", PageDown: "Page Down" };

export const RIGHT_PEDAL = ["ArrowRight", "ArrowDown", "PageDown"];
export const LEFT_PEDAL = ["ArrowLeft", "ArrowUp", "PageUp"];

const keyOf = ({ key }) => (key.length === 1 ? key.toLowerCase() : key);
const nameOf = (key) => NAMES[key] ?? key.replace("Arrow", "").replace(/^.$/, (c) => c.toUpperCase());

/** `actions` has, by name, `{label, keys, run(event), quick, locked}`. The user may remap them. */
export function watchPedals(page, actions, explanation) {
  const defaults = Object.entries(actions).flatMap(([name, { keys }]) => keys.map((key) => [key, name]));
  const mapping = () => ({ ...Object.fromEntries(defaults), ...page.settings.get("keys", {}) });
  const pressed = new Map();
  let learn = null;

  addEventListener("keydown", (event) => {
    const typing = event.target.matches("input[type=text], input[type=search], textarea");
    const { ctrlKey, metaKey, altKey, key } = event;
    if (typing || ctrlKey || metaKey || altKey || ["Escape", "Shift", "Tab"].includes(key)) return;
    if (event.target.matches("input:not([type=checkbox])")) return;
    const action = actions[mapping()[keyOf(event)]];
    if (!action && !learn) return;
    event.preventDefault();
    document.activeElement?.blur(); // or space would also press the button touched last
    if (event.repeat) return;
    if (learn) return learn(keyOf(event));
    const since = event.timeStamp - (pressed.get(action) ?? -Infinity);
    if (since < (action.quick ? BOUNCE_MS : SWITCH_MS) || (page.locked && !action.locked)) return;
    pressed.set(action, event.timeStamp);
    action.run(event);
  });

  function render(body) {
    const item = ([name, { label }]) => {
      const keys = Object.entries(mapping()).filter(([, mapped]) => mapped === name);
      const detail = h("small", keys.map(([key]) => nameOf(key)).join(" · ") || "No key");
      const onclick = () => {
        light(element, true);
        say(detail, "Press the pedal or key…");
        learn = (key) => remap({ ...page.settings.get("keys", {}), [key]: name });
      };
      const element = h("button.item", { onclick }, h("b", label), detail);
      return element;
    };
    const remap = (keys) => {
      page.settings.set("keys", keys);
      render(body);
    };
    learn = null;
    const list = section("", Object.entries(actions).map(item));
    fill(body, hint(explanation), list, button("Back to the usual keys", () => remap({})));
    return () => (learn = null);
  }

  const panel = page.addPanel({ label: "Pedals and keys", icon: "pedal", render });
  addEventListener("keydown", ({ key, target }) => {
    if (key === "?" && !page.locked && !target.matches("input, textarea")) panel.open();
  });
}

export const viewActions = ({ view }) => ({
  larger: { label: "Zoom in", keys: ["+", "="], quick: true, run: () => view.zoomBy(1) },
  smaller: { label: "Zoom out", keys: ["-"], quick: true, run: () => view.zoomBy(-1) },
  dark: { label: "Dark", keys: ["d"], run: () => view.set("dark", !view.dark) },
});
