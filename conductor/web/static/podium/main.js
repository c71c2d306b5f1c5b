// The podium: the full score, and every cue under one finger.

import { again, goToTappedBars, holdOrRelease, startOrStop } from "../page/controls.js";
import { LEFT_PEDAL, RIGHT_PEDAL, viewActions, watchPedals } from "../page/pedals.js";
import { notice, showSplash } from "../page/signs.js";
import { start } from "../page/start.js";
import { byId } from "../ui/shell.js";
import { button, say, toggle } from "../ui/widgets.js";
import { buildDeck } from "./deck.js";
import { renderInvitation } from "./invitation.js";
import { renderMessage } from "./message.js";
import { addButton, renderProgramme, takeDroppedFiles } from "./programme.js";
import { renderRoster, showReadiness } from "./roster.js";

start("podium", (page) => {
  const panel = (label, icon, render) =>
    page.addPanel({ label, icon, render: (body, close) => render(page, body, close) });
  byId("title").onclick = panel("Programme", "list", renderProgramme).open;
  byId("status").onclick = panel("Stands", "people", renderRoster).open;
  panel("Invite players", "qr", renderInvitation);
  const message = panel("Message", "message", renderMessage);
  page.viewPanel = panel("View", "expand", renderView);
  page.addButton({ label: "Message", icon: "message", press: message.open }).classList.add("roomy");

  buildDeck(page);
  goToTappedBars(page);
  showReadiness(page);
  takeDroppedFiles(page);
  addPedals(page);
  showWelcome(page);
  page.on("tick", () => say(byId("title").firstChild, page.piece?.title ?? page.rehearsal.name));
});

function renderView(page, body) {
  const key = "touch-while-playing";
  const set = (on) => page.settings.set(key, on);
  page.view.render(body, toggle("Go to a touched bar while playing", page.settings.get(key, true), set));
}

function addPedals(page) {
  const cue = (label, words, keys) => ({ label, keys, quick: true, run: (event) => page.cue(words, event) });
  const actions = {
    tap: cue("Tap the beat", "tap", [...RIGHT_PEDAL, "Enter", "t"]),
    start: { label: "Start or stop", keys: [...LEFT_PEDAL, " "], run: (event) => startOrStop(page, event) },
    hold: { label: "Hold or release", keys: ["h"], run: (event) => holdOrRelease(page, event) },
    again: { label: "Again", keys: ["g"], run: (event) => again(page, event) },
    back: cue("A bar back", "step -1", [","]),
    forward: cue("A bar forward", "step 1", ["."]),
    ...viewActions(page),
  };
  watchPedals(page, actions, "To change a pedal, touch what it should do and then press it.");
}

function showWelcome(page) {
  const standLink = () => button("Open a music stand instead", () => location.assign("/stand"));
  let refused = false;
  page.on("refused", () => (refused = true));
  page.on("welcome", () => (refused = false));
  showSplash(page, () => {
    if (refused) {
      const advice = "To conduct, open the podium link that the conductor printed, or scan its QR code.";
      return notice("This page needs the control key", advice, standLink);
    }
    if (!page.piece && !page.online) return notice("Looking for the conductor", "Is battuta conduct running?");
    if (page.state.piece) return null;
    const advice = "Drop a score on this page: MusicXML, MIDI, ABC or Humdrum.";
    return notice(page.rehearsal.name, advice, () => addButton(page, "primary"));
  });
}
