// The large controls. They stay in reach while a panel is open, so Stop is never covered.

import { againButton, holdButton, latest, startButton, tapButton } from "../page/controls.js";
import { button, h, icon, iconButton, light, say } from "../ui/widgets.js";
import { renderGoTo, renderPassage } from "./places.js";
import { describeTempo, renderTempo } from "./tempo.js";

const COUNT_INS = ["None", "1 bar", "2 bars"];
const NUDGE = 2; // beats a minute, or per cent

export function buildDeck(page) {
  const cue = (words) => (event) => page.cue(words, event);
  const open = (label, render) => () =>
    page.openPanel({ label, render: (body, close) => render(page, body, close) });
  const step = (label, caption, picture, words) =>
    h("button.step", { onclick: cue(words), "aria-label": label }, icon(picture), h("small", caption));

  const loop = button("Loop", open("Loop, repeats and cuts", renderPassage), { icon: "loop" });
  page.on("state", () => light(loop, Boolean(latest(page).loop)));

  const deck = h(
    "fieldset",
    { id: "deck", disabled: "" },
    h(
      "div.place",
      step("Previous letter", "Letter", "previous", "letter -1"),
      step("Previous bar", "Bar", "back", "step -1"),
      button("Go to", open("Go to", renderGoTo)),
      step("Next bar", "Bar", "forward", "step 1"),
      step("Next letter", "Letter", "next", "letter 1"),
    ),
    h(
      "div.pace",
      iconButton("Slower", "minus", cue(`tempo -${NUDGE}`)),
      tempoButton(page, open("Tempo", renderTempo)),
      iconButton("Faster", "plus", cue(`tempo +${NUDGE}`)),
    ),
    h("div.extras", againButton(page), loop, holdButton(page), countInButton(page)),
    h("div.main", startButton(page), tapButton(page)),
  );
  document.body.append(deck);
  page.on("tick", (position) => deck.toggleAttribute("disabled", !position || !page.online));
}

function tempoButton(page, onclick) {
  const [bpm, source] = [h("b", "–"), h("small", "Tempo")];
  page.on("frame", (position) => {
    say(bpm, Math.round(position.bpm));
    say(source, describeTempo(position));
  });
  return h("button.tempo", { onclick, "aria-label": "Tempo" }, bpm, source);
}

function countInButton(page) {
  const bars = () => page.settings.get("count-in", 1);
  const value = h("b", COUNT_INS[bars()]);
  const onclick = () => {
    page.settings.set("count-in", (bars() + 1) % COUNT_INS.length);
    say(value, COUNT_INS[bars()]);
  };
  return h("button.count-in", { onclick }, value, h("span", "Count-in"));
}
