// The pieces of the rehearsal, and adding one from a file.

import { button, fill, h, light, row, section } from "../ui/widgets.js";

export function renderProgramme(page, body, close) {
  const turn = (piece) => async () => (await page.cue(`piece ${piece}`)) && close();
  const show = () => {
    const { programme } = page;
    const index = page.state.notices.programme?.index;
    const items = programme.map(({ title }, i) =>
      light(h("button.item", { onclick: i === index ? close : turn(i + 1) }, h("b", `${i + 1}. ${title}`)), i === index),
    );
    const next = index + 1 < programme.length && button("Next piece", turn("next"), { icon: "next", kind: "primary" });
    fill(body, row(next, addButton(page)), section("", items));
  };
  show();
  return page.on("programme", show);
}

export function addButton(page, kind) {
  // No `accept`: an iPad greys out every file whose type it does not know, MusicXML among them.
  const input = h("input", { type: "file", multiple: "", onchange: () => upload(page, [...input.files]) });
  return button("Add a piece", () => input.click(), { icon: "upload", kind });
}

export function takeDroppedFiles(page) {
  const hover = (on) => (event) => {
    event.preventDefault();
    document.body.classList.toggle("dropping", on);
  };
  addEventListener("dragover", hover(true));
  addEventListener("dragleave", hover(false));
  addEventListener("drop", hover(false));
  addEventListener("drop", (event) => upload(page, [...event.dataTransfer.files]));
}

async function upload(page, files) {
  const failures = [];
  for (const file of files) {
    page.toast(`Reading ${file.name}…`);
    try {
      const path = `/pieces?${new URLSearchParams({ name: file.name })}`;
      const { title } = await page.json(path, { method: "POST", body: file });
      page.toast(`Added ${title}`);
    } catch (error) {
      failures.push(error.status ? error.message : `${file.name} could not be sent`);
    }
  }
  if (!failures.length) return;
  page.openPanel({ label: "Not added", render: (body) => fill(body, failures.map((text) => h("p", text))) });
}
