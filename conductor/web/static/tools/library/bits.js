// Pieces that the library's tabs share.

import { button, h, icon, iconButton, row, say } from "../../ui/widgets.js";

export function item(title, detail, press, picture) {
  return h("button.item", { onclick: press }, picture && icon(picture), h("b", title), detail && h("small", detail));
}

export const heading = (title, back) => row(iconButton("Back", "back", back), h("h2", title));

/** For what cannot be undone: it asks once, in its own label. */
export function twice(label, question, work, options = { kind: "danger" }) {
  const ask = async () => {
    if (element.textContent !== question) return say(element, question);
    await work();
    say(element, label);
  };
  const element = patient(label, ask, options);
  return element;
}

/** No `accept`: an iPad greys out every file whose type it does not know, MusicXML among them. */
export function chooser(label, take, attributes = {}) {
  const input = h("input", { type: "file", onchange: () => input.files.length && take([...input.files]), ...attributes });
  return button(label, () => input.click());
}

/** Lines that must stay until they have been read. */
export function report(library, title, lines) {
  library.show(heading(title, () => library.refresh()), lines.map((line) => h("p", line)));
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
