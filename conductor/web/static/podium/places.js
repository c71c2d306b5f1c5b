// Naming places as a conductor does: "57", "four before C", "second time", "from B to C".

import { latest } from "../page/controls.js";
import { nthTime } from "../page/signs.js";
import { button, choice, fill, h, hint, keypad, light, row, say, section, toggle } from "../ui/widgets.js";

const DIGITS = "1234567890";
const FASTER = [0, 2, 5, 10]; // per cent each time round

/** The bars of the movement that the music is in. */
function movementBars(page) {
  const { movement } = page.position().bar;
  return page.piece.timeline.bars.filter((bar) => bar.movement === movement);
}

function letterButtons(bars, press) {
  const letters = [...new Set(bars.map((bar) => bar.letter).filter(Boolean))];
  const buttons = letters.map((letter) => button(letter, () => press(letter)));
  return letters.length > 0 && h("div.grid.letters", buttons);
}

export function renderGoTo(page, body, close) {
  const bars = movementBars(page);
  let [side, visit] = ["-", 1];
  const go = async (name, shift = "") => {
    if (await page.cue(`goto ${name}${visit > 1 ? `@${visit}` : ""}${shift}`)) close();
  };
  const typed = h("output.display", { "data-empty": "Bar number" });
  const count = () => typed.textContent;
  const keys = keypad(DIGITS, count, (text) => say(typed, text.slice(0, 4)));
  const letters = letterButtons(bars, (letter) => go(`[${letter}]`, count() && side + count()));
  const most = Math.min(Math.max(...bars.map((bar) => bar.visit)), 4);
  const visits = Array.from({ length: most }, (_, i) => [i + 1, nthTime(i + 1)]);
  const toBar = button("Go to bar", () => count() && go(count()), { kind: "primary" });
  fill(
    body,
    most > 1 && choice(visits, visit, (chosen) => (visit = chosen)),
    section("", row(typed, toBar), keys),
    letters &&
      section(
        "Letters",
        choice([["-", "Bars before"], ["+", "Bars after"]], side, (chosen) => (side = chosen)),
        letters,
        hint("For four before C, touch 4 and then C."),
      ),
    movements(page, close),
  );
  return page.on("piece", close);
}

function movements(page, close) {
  const count = new Set(page.piece.timeline.bars.map((bar) => bar.movement)).size;
  const go = (number) => async () => (await page.cue(`movement ${number}`)) && close();
  if (count === 1) return button("From the beginning", go(1), { icon: "previous" });
  const buttons = Array.from({ length: count }, (_, i) => button(String(i + 1), go(i + 1)));
  return section("Movement", h("div.grid", buttons));
}

/** One end of a passage. What it starts with is exact, even the second time through. */
function passageEnd(label, bar, select) {
  const element = h("button.display", { onclick: () => select(end), "aria-label": label });
  const end = {
    element,
    typed: "",
    set(text, place) {
      say(element, text ? `${label} ${text}` : label);
      end.place = place;
    },
  };
  end.set(bar.number, `q:${bar.start}`);
  return end;
}

export function renderPassage(page, body, close) {
  const { timeline, order } = page.piece;
  const { loop } = latest(page);
  const here = page.position().index;
  const first = loop ? timeline.barAt(loop.start) : timeline.bars[here];
  const last = loop ? timeline.barAt(loop.end - 1e-3) : (timeline.bars[here + 3] ?? timeline.bars.at(-1));
  let [active, faster] = [null, loop?.faster ?? 0];
  const select = (end) => {
    [active, end.typed] = [end, ""];
    for (const each of ends) light(each.element, each === end);
  };
  const ends = [passageEnd("From", first, select), passageEnd("To", last, select)];
  select(ends[0]);

  const keys = keypad(DIGITS, () => active.typed, (text) => {
    active.typed = text.slice(0, 4);
    active.set(active.typed, active.typed);
  });
  const letters = letterButtons(movementBars(page), (letter) => {
    active.set(letter, `[${letter}]`);
    select(ends[1]);
  });
  const cue = (words) => async () => (await page.cue(words())) && close();
  const passage = () => ends.map((end) => end.place || "?").join(" ");
  const gains = FASTER.map((gain) => [gain, gain ? `+${gain}%` : "Steady"]);
  fill(
    body,
    section("", row(ends.map((end) => end.element)), keys, letters),
    section("Each time round", choice(gains, faster, (gain) => (faster = gain))),
    row(
      button("Loop", cue(() => `loop ${passage()} ${faster}%`), { icon: "loop", kind: "primary" }),
      loop && button("End the loop", cue(() => "loop off")),
    ),
    toggle("Skip repeats", order.skip_repeats, (on) => page.cue(`repeats ${on ? "skip" : "take"}`)),
    row(
      button("Cut these bars", cue(() => `cut ${passage()}`)),
      order.cuts.length > 0 && button("Restore cuts", cue(() => "cut off")),
    ),
  );
  return page.on("piece", close); // the bars are numbered anew
}
