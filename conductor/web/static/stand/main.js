// The browser stand: scan, pick a part, play.

import { againButton, goToTappedBars, holdButton, startButton, startOrStop, tapButton } from "../page/controls.js";
import { LEFT_PEDAL, RIGHT_PEDAL, viewActions, watchPedals } from "../page/pedals.js";
import { start } from "../page/start.js";
import { byId } from "../ui/shell.js";
import { fill, h, hint, say } from "../ui/widgets.js";
import { nameField, partButtons, showJoining } from "./joining.js";
import { addConcertLock } from "./lock.js";
import { countRests } from "./rests.js";

const LOOK_SCREENS = 0.6; // that one press of a pedal looks ahead

start("stand", (page) => {
  const parts = page.addPanel({
    label: "Part",
    icon: "note",
    render: (body, close) => fill(body, page.piece ? partButtons(page, close) : hint("There is no piece yet.")),
  });
  page.viewPanel = page.addPanel({ label: "View", icon: "expand", render: (body) => page.view.render(body) });
  const about = page.addPanel({ label: "This stand", icon: "people", render: (body) => describe(page, body) });
  byId("title").onclick = parts.open;
  byId("status").onclick = about.open;
  showJoining(page);
  showStatus(page);
  countRests(page);
  addPedals(page);
  addConcertLock(page);
  addBaton(page);
});

function showStatus(page) {
  const [title, status] = [byId("title").firstChild, byId("status")];
  page.on("tick", () => {
    const part = page.piece?.parts[page.part];
    say(title, part ? `${part} · ${page.piece.title}` : page.rehearsal.name);
    say(status.firstChild, page.online ? "In step" : page.piece ? "On its own" : "Joining");
    status.classList.toggle("good", page.online);
    status.classList.toggle("warn", !page.online);
  });
}

function describe(page, body) {
  const contact = page.online
    ? `In step with ${page.rehearsal.name}, at ${location.host}.`
    : "The conductor is out of reach. The music goes on from the last cue, and the stand rejoins by itself.";
  fill(
    body,
    h("p", contact),
    nameField(page),
    hint("The stand keeps the screen on once you have touched it. To be safe in a concert, also turn auto-lock off in the tablet’s settings."),
  );
}

function addPedals(page) {
  const { sheet } = page;
  const right = (event) => (page.mayCue ? page.cue("tap", event) : page.locked || sheet.browse(LOOK_SCREENS));
  const left = (event) => (page.mayCue ? startOrStop(page, event) : sheet.follow());
  const actions = {
    right: { label: "Look ahead; with the baton, tap", keys: [...RIGHT_PEDAL, "Enter"], quick: true, locked: true, run: right },
    left: { label: "Return; with the baton, start or stop", keys: [...LEFT_PEDAL, " "], locked: true, run: left },
    back: { label: "Look back", keys: ["Backspace"], quick: true, run: () => sheet.browse(-LOOK_SCREENS) },
    ...viewActions(page),
  };
  watchPedals(page, actions, "To change a pedal, touch what it should do and then press it.");
}

function addBaton(page) {
  const buttons = [againButton, startButton, holdButton, tapButton].map((make) => make(page));
  const strip = h("div.baton", { hidden: "" }, buttons);
  page.addBar(strip);
  goToTappedBars(page);
  page.on("state", () => {
    if (strip.hidden !== page.mayCue) return;
    strip.hidden = !page.mayCue;
    page.toast(page.mayCue ? "You have the baton: everybody follows you" : "The conductor has the baton again");
  });
}
