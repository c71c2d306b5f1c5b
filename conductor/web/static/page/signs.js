// What both pages show around the music: bar, beat and tempo, the count-in, and messages.

import { boxAt } from "../core/scroll.js";
import { byId } from "../ui/shell.js";
import { button, fill, h, say, svg } from "../ui/widgets.js";

const MESSAGE_SECONDS = 15;
const ORDINALS = ["", "1st", "2nd", "3rd"];

export const nthTime = (visit) => `${ORDINALS[visit] ?? `${visit}th`} time`;

export function showSigns(page) {
  showReadout(page);
  showCountIn(page);
  showLoop(page);
  page.notice("message", (message) => showMessage(page, message));

  const back = button("Back to the conductor", () => page.sheet.follow(), { icon: "target", kind: "primary" });
  if (page.kind === "podium") say(back.lastChild, "Back to the music");
  byId("signs").after(back);
  page.on("tick", () => {
    back.toggleAttribute("hidden", !page.sheet.browsing);
    byId("signs").classList.toggle("high", page.sheet.playedLow); // never over the played line
  });
}

/** Shows a screen in place of the music while `choose()` gives `[name, render]`. */
export function showSplash(page, choose) {
  const splash = byId("splash");
  let shown;
  page.on("tick", () => {
    const [name, render] = choose() ?? musicsSplash(page) ?? [];
    splash.toggleAttribute("hidden", !name);
    if (name && name !== shown) fill(splash, h("div", render()));
    shown = name;
  });
}

export const notice = (title, advice, ...more) => [
  `${title} ${advice}`,
  () => [h("h1", title), h("p.hint", advice), ...more.map((make) => make())],
];

function musicsSplash(page) {
  const { wanted, shown } = page.sheet.folder;
  if (wanted?.error) {
    const change = () => button("Change the view", () => page.viewPanel.open());
    return notice("This music cannot be drawn", wanted.error, change);
  }
  if (page.piece?.id === page.state.piece && shown?.piece.id === page.piece.id) return null;
  if (shown && shown.piece.score === page.piece?.score) return null; // only the order is changing
  return notice(page.piece?.title ?? "", page.online ? "Engraving…" : "Waiting for the conductor…");
}

function showReadout(page) {
  const [number, letter, pass, tempo] = ["number", "letter", "pass", "tempo"].map((name) => h(`span.${name}`));
  const beats = h("span.beats");
  fill(byId("readout"), number, letter, beats, tempo, pass);
  let index = null;
  page.on("piece", () => (index = null));
  page.on("frame", (position) => {
    const { bar, leg } = position;
    if (index !== (index = position.index)) {
      const marked = page.piece.timeline.bars.findLast(
        (each, i) => i <= index && each.letter && each.movement === bar.movement,
      );
      say(number, bar.number);
      say(letter, marked?.letter.slice(0, 4) ?? "");
    }
    say(tempo, `${Math.round(position.bpm)} bpm`);
    say(pass, position.held ? "Hold" : bar.visit > 1 ? nthTime(bar.visit) : "");
    if (beats.children.length !== position.beats) {
      fill(beats, Array.from({ length: position.beats }, () => h("i")));
    }
    const beating = leg.playing && (position.playing || position.held || position.counting > 0);
    [...beats.children].forEach((dot, i) => dot.classList.toggle("on", beating && i === position.beat));
  });
}

function showCountIn(page) {
  const count = byId("count");
  page.on("tick", (position) => {
    count.toggleAttribute("hidden", !position?.counting);
    if (position?.counting) say(count, position.beat + 1);
  });
}

/** A bracket over the bars that go round. */
function showLoop(page) {
  let loop;
  const overlay = page.sheet.overlay((group, line) => {
    const [start, end] = [line.bars[0].start, line.bars.at(-1).end];
    if (!loop || loop.end <= start || loop.start >= end || !line.staves.length) return;
    const [from, to] = [boxAt(line, loop.start).left, boxAt(line, loop.end - 1e-3).right];
    const { top, space } = line.staves.at(-1);
    const y = Math.min(top + 6 * space, line.height - space / 2);
    group.append(svg("rect", { class: "loop", x: from, y, width: to - from, height: space / 3 }));
  });
  page.on("frame", ({ leg }) => {
    if (leg.loop?.start === loop?.start && leg.loop?.end === loop?.end) return;
    loop = leg.loop;
    overlay.redraw();
  });
}

function showMessage(page, message) {
  if (!message || page.kind === "podium") return;
  const left = message.time + MESSAGE_SECONDS - page.now();
  const mine = page.parts.some((part) => message.parts.includes(page.piece?.parts[part]));
  if (left <= 0 || left > 2 * MESSAGE_SECONDS || (message.parts.length && !mine)) return;
  const banner = h("div.message", { role: "alert", onclick: () => banner.remove() }, message.text);
  document.querySelector(".message")?.remove();
  byId("signs").prepend(banner);
  setTimeout(() => banner.remove(), 1000 * left);
}
