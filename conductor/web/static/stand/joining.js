// What a stand shows before its music: the code, the wait, the choice of a part.

import { usualName } from "../core/names.js";
import { notice, showSplash } from "../page/signs.js";
import { button, field, h, hint, keypad, light } from "../ui/widgets.js";

const DIGITS = "1234567890";
const LETTERS = "qwertyuiopasdfghjkl-zxcvbnm";

export function showJoining(page) {
  let refusal = null;
  let attempts = 0;
  page.on("refused", ({ text }) => ([refusal, attempts] = [text, attempts + 1]));
  page.on("welcome", () => (refusal = null));
  showSplash(page, () => {
    const { piece, rehearsal } = page;
    if (refusal) return [`code ${attempts}`, () => askForCode(page, refusal)];
    if (!piece && !page.online) {
      return notice("Looking for the conductor", "Check that this tablet is on the conductor’s Wi-Fi.");
    }
    if (!page.state.piece) return notice(rehearsal.name, "You have joined. The conductor has not put up a piece yet.");
    if (!piece || page.part !== null) return null;
    const where = h("h3", `${rehearsal.name} · ${location.host}`);
    const render = () => [where, h("h1", piece.title), hint("Choose your part"), partButtons(page), nameField(page)];
    return [`parts ${piece.id}`, render];
  });
}

export function partButtons(page, chosen) {
  const { piece } = page;
  const choose = (index) => {
    if (piece === page.piece) page.showParts([index]);
    chosen?.();
  };
  const buttons = piece.parts.map((name, i) => light(button(name, () => choose(i)), i === page.part));
  return h("div.grid.wide", buttons);
}

export function nameField({ id, settings }) {
  const rename = (name) => settings.set("name", name);
  const attributes = { maxlength: 40, placeholder: usualName(id) };
  return field("Your name or desk, for the conductor", settings.get("name", ""), rename, attributes);
}

function askForCode(page, refusal) {
  const join = () => {
    page.settings.set("code", input.value.trim());
    page.connect();
  };
  const onkeydown = ({ key }) => key === "Enter" && join();
  const entry = field("", "", () => {}, { "aria-label": "Code", autocapitalize: "off", onkeydown });
  const input = entry.querySelector("input");
  const keys = keypad(DIGITS + LETTERS, () => input.value, (code) => (input.value = code));
  keys.classList.add("letters");
  return [h("h1", page.rehearsal.name), hint(refusal), entry, keys, button("Join", join, { kind: "primary" })];
}
