// Who is here and ready, and who holds the baton.

import { usualName } from "../core/names.js";
import { byId } from "../ui/shell.js";
import { button, fill, h, hint, iconButton, light, say } from "../ui/widgets.js";

const [POOR_ERROR_MS, POOR_LOSS] = [10, 0.1];

const isReady = (seat) => seat.present && seat.ready;
const nameOf = (seat) => `${seat.part || "No part yet"} · ${seat.name || usualName(seat.id)}`;

export function showReadiness(page) {
  const status = byId("status");
  const leader = h("span");
  const takeBack = button("Take it back", () => page.cue("baton back"), { kind: "primary" });
  const strip = h("div.leader", leader, takeBack);
  page.addBar(strip);
  const show = () => {
    const { roster, online, state } = page;
    const ready = roster.filter(isReady).length;
    const count = roster.length ? `${ready} of ${roster.length} ready` : "No stands yet";
    say(status.firstChild, online ? count : "Not connected");
    status.className = !online ? "bad" : ready < roster.length ? "warn" : ready ? "good" : "hint";
    const seat = roster.find(({ id }) => id === state.baton);
    strip.hidden = !state.baton;
    say(leader, `${seat ? nameOf(seat) : "A stand"} has the baton`);
  };
  for (const event of ["roster", "link", "state"]) page.on(event, show);
  show();
}

export function renderRoster(page, body) {
  // Rows are kept and updated, so that none is replaced under a finger.
  const rows = new Map();
  const list = h("div.roster");
  const empty = hint("Nobody has joined yet. Invite players, in the menu, shows the QR code.");
  const show = () => {
    const parts = page.piece?.parts ?? [];
    // Whoever is holding up the start comes first, and the others in the order of the score.
    const seats = [...page.roster].sort(
      (a, b) => isReady(a) - isReady(b) || parts.indexOf(a.part) - parts.indexOf(b.part),
    );
    for (const id of rows.keys()) if (!seats.some((seat) => seat.id === id)) rows.delete(id);
    const elements = seats.map((seat) => {
      if (!rows.has(seat.id)) rows.set(seat.id, seatRow(page, seat.id));
      return rows.get(seat.id)(seat);
    });
    const same = elements.every((element, i) => element === list.children[i]);
    if (!same || elements.length !== list.children.length) fill(list, elements);
    empty.hidden = seats.length > 0;
  };
  fill(body, empty, list);
  show();
  return page.on("roster", show);
}

function seatRow(page, id) {
  const [name, state, measures] = [h("b"), h("span"), h("span")];
  const hand = () => page.cue(`baton ${page.state.baton === id ? "back" : id}`);
  const baton = iconButton("Hand over the baton", "baton", hand);
  const forget = iconButton("Take off the list", "close", () => page.forget(id));
  const element = h("div.seat", h("div", name, h("small", state, measures)), baton, forget);
  return (seat) => {
    say(name, nameOf(seat));
    say(state, !seat.present ? "Dropped out" : seat.ready ? "Ready" : "Not ready");
    state.className = !seat.present ? "bad" : seat.ready ? "good" : "warn";
    const loss = `${Math.round(100 * seat.loss)}% loss`;
    say(measures, seat.present ? `±${seat.error_ms.toFixed(1)} ms · ${loss}` : "");
    measures.className = seat.error_ms > POOR_ERROR_MS || seat.loss > POOR_LOSS ? "warn" : "";
    forget.hidden = seat.present || page.state.baton === id;
    light(baton, page.state.baton === id).hidden = !forget.hidden;
    return element;
  };
}
