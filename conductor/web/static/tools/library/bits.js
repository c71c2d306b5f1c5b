// Pieces that the library's tabs share.

import { button, h, icon, iconButton, row, say } from "../../ui/widgets.js";

export function item(title, detail, press, picture) {
  return h("button.item", { onclick: press }, picture && icon(picture), h("b", title), detail && h("small", detail));
}

export const heading = (title, back) => row(iconButton("Back", "back", back), h("h2", title));

/** For what cannot be undone: it asks once, in its own label. */
export function twice(label, question, press) {
  const ask = () => (element.textContent === question ? press() : say(element, question));
  const element = button(label, ask, { kind: "danger" });
  return element;
}

/** A button that rests while its work goes on. */
export function patient(label, work, options) {
  const press = async () => {
    element.disabled = true;
    await work();
    element.disabled = false;
  };
  const element = button(label, press, options);
  return element;
}
