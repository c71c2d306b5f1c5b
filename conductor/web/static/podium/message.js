// A few words to every stand, or to some parts.

import { button, field, fill, h, light, section } from "../ui/widgets.js";

const LONGEST = 140;
const PHRASES = ["Tuning, please", "Softer", "Watch me", "Ten minutes’ break"];

export function renderMessage(page, body, close) {
  const names = page.piece?.parts ?? [];
  const chosen = new Set();
  let text = "";
  const send = async (words) => {
    if (!words.trim()) return;
    const to = [...chosen].sort((a, b) => a - b);
    const cue = to.length ? `tell "${to.map((index) => `#${index + 1}`)}" ${words}` : `say ${words}`;
    if (!(await page.cue(cue))) return;
    page.toast(`Sent to ${to.map((index) => names[index]).join(", ") || "everybody"}`);
    close();
  };
  const address = (change) => () => {
    change();
    light(everybody, !chosen.size);
    parts.forEach((each, index) => light(each, chosen.has(index)));
  };
  const everybody = light(button("Everybody", address(() => chosen.clear())), true);
  const parts = names.map((name, i) => button(name, address(() => chosen.delete(i) || chosen.add(i))));
  const onkeydown = ({ key }) => key === "Enter" && send(text);
  const attributes = { maxlength: LONGEST, placeholder: "A short message", "aria-label": "Message", onkeydown };
  const entry = field("", "", (typed) => (text = typed), attributes);
  fill(
    body,
    h("div.row.entry", entry, button("Send", () => send(text), { kind: "primary" })),
    section("To", h("div.grid.wide", everybody, parts)),
    section("Or send", h("div.grid.wide", PHRASES.map((phrase) => button(phrase, () => send(phrase))))),
  );
}
