// The tempo panel: a number, a share of the score's, a ramp, beats per bar and fermatas.

import { latest } from "../page/controls.js";
import { button, choice, fill, h, keypad, say, section, toggle } from "../ui/widgets.js";

const SHARES = [60, 70, 80, 90];
const RAMP_BARS = [2, 4, 8, 16];
const BEATS = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 12];

export function describeTempo({ leg, beats }) {
  const share = Math.round(leg.tempo) === 100 ? "Score" : `${Math.round(leg.tempo)}%`;
  const ramp = leg.ramp && `to ${Math.round(leg.ramp.tempo)}${leg.imposed ? "" : "%"}`;
  return `${ramp || (leg.imposed ? "Set" : share)} · in ${beats}`;
}

export function renderTempo(page, body, close) {
  let rampBars = 0;
  const take = async (tempo) => {
    if (await page.cue(rampBars ? `ramp ${tempo} ${rampBars}` : `tempo ${tempo}`)) close();
  };
  const typed = h("output.display", { "data-empty": "Type a tempo" });
  const keys = keypad("1234567890", () => typed.textContent, (text) => say(typed, text.slice(0, 3)));
  const set = (label, unit, kind) => button(label, () => typed.textContent && take(typed.textContent + unit), { kind });
  const shares = SHARES.map((share) => button(`${share}%`, () => take(`${share}%`)));
  const ramps = [[0, "At once"], ...RAMP_BARS.map((bars) => [bars, `${bars} bars`])];
  const beats = [["score", "Score"], ...BEATS.map((count) => [count, `in ${count}`])];
  const waits = Boolean(page.state.notices.fermatas);
  const beating = choice(beats, latest(page).beats ?? "score", (count) => page.cue(`beats ${count}`));
  beating.classList.add("sixes");
  fill(
    body,
    section("Change", choice(ramps, 0, (bars) => (rampBars = bars))),
    section("To", h("div.row.tight", shares, button("Score", () => take("score")))),
    section("", h("div.row.entry", typed, set("%", "%"), set("bpm", "", "primary")), keys),
    section("Beats per bar", beating),
    toggle("Wait at each written fermata", waits, (on) => page.cue(`fermatas ${on ? "wait" : "pass"}`)),
  );
}
