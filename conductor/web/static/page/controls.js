// The controls of whoever leads: the conductor, or the stand that holds the baton.

import { button, fill, h, icon, light, say } from "../ui/widgets.js";

/** The leg that will be in force once all cues have taken effect. */
export const latest = (page) => page.state.legs.at(-1) ?? {};

const countIn = (page) => page.settings.get("count-in", 1);

function isRunning(page) {
  const position = page.position();
  const ended = position && position.quarter >= page.piece.timeline.quarters;
  return Boolean(latest(page).playing) && !(ended && position.leg.playing && page.now() > latest(page).time);
}

export const startOrStop = (page, event) =>
  page.cue(isRunning(page) ? "stop" : `start ${countIn(page)}`, event);

export const holdOrRelease = (page, event) => page.cue(page.position()?.held ? "release" : "hold", event);

export const again = (page, event) => page.cue(isRunning(page) ? `again ${countIn(page)}` : "again", event);

/** A button that acts as the finger lands, since that moment is the beat. */
function instant(selector, act, ...children) {
  const onpointerdown = (event) => event.button || event.currentTarget.disabled || act(event);
  const onclick = (event) => event.detail || act(event); // from a keyboard or a screen reader
  return h(selector, { onpointerdown, onclick }, ...children);
}

export function startButton(page) {
  const element = button("", (event) => startOrStop(page, event), { kind: "primary.start" });
  let running = null;
  page.on("tick", () => {
    if (running === (running = isRunning(page))) return;
    element.classList.toggle("running", running);
    fill(element, icon(running ? "stop" : "play"), h("span", running ? "Stop" : "Start"));
  });
  return element;
}

export const tapButton = (page) =>
  instant("button.tap", (event) => page.cue("tap", event), icon("tap"), h("span", "Tap"));

export function holdButton(page) {
  const label = h("span", "Hold");
  const element = instant("button.hold", (event) => holdOrRelease(page, event), icon("fermata"), label);
  page.on("frame", ({ held }) => {
    light(element, held);
    say(label, held ? "Release" : "Hold");
  });
  return element;
}

export const againButton = (page) => button("Again", (event) => again(page, event), { icon: "again" });

/** A tap on a bar sends every stand there. In a concert, a brushing sleeve must not. */
export function goToTappedBars(page) {
  page.on("tap", async (event) => {
    if (isRunning(page) && !page.settings.get("touch-while-playing", true)) return;
    const box = page.mayCue && page.sheet.barAt(event.clientX, event.clientY);
    if (box && (await page.cue(`goto q:${box.start}`, event))) page.sheet.followSoon();
  });
}
