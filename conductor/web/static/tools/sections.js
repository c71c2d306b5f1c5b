// The podium's view of how each section plays, from what players share, and the A for all.

import { button, fill, h, hint, icon, say, section, stepper } from "../ui/widgets.js";

const POLL_MS = 2000;
const [LOWEST_A4, HIGHEST_A4] = [380, 480];
const [LEANS_CENTS, LEANS_MS] = [8, 25]; // less than this is no tendency
const [GOOD, FAIR] = [0.85, 0.65]; // shares of the notes
const BARS = "M5 20v-7M12 20V4M19 20V9";
const NOTHING_YET =
  "Nothing has been shared for this piece. On the stand's menu, players switch on " +
  "“Listen and grade” and “Share grades with the podium”. Their figures come each time the music stops. " +
  "No sound leaves a stand, and browser stands do not listen.";

export function equip(page) {
  if (page.kind !== "podium") return;
  const render = (body, close) => open(page, body, close);
  page.addPanel({ label: "Tuning and timing", icon: BARS, render });
}

function open(page, body, close) {
  const results = h("div.results");
  let shown = null;

  async function refresh() {
    const summary = await page.json("/sections").catch(() => null);
    if (!summary || shown === (shown = JSON.stringify(summary))) return;
    if (!summary.sections.length) return fill(results, hint(NOTHING_YET));
    const go = (bar) => page.cue(`goto q:${bar.quarter}`).then((accepted) => accepted && close());
    const bars = summary.bars.map((bar) => barRow(bar, () => go(bar)));
    fill(
      results,
      section("Sections", summary.sections.map(sectionRow)),
      section("Bars most in need of work", bars.length ? bars : hint("None: every note was right.")),
      button("Clear these figures", clear),
    );
  }

  const clear = () =>
    page.fetch("/sections", { method: "DELETE" }).then(refresh, (error) => page.toast(error.message));

  const [tuning, stopWatching] = tuningControl(page);
  fill(body, tuning, results);
  refresh();
  const timer = setInterval(refresh, POLL_MS);
  return () => {
    clearInterval(timer);
    stopWatching();
  };
}

function tuningControl(page) {
  let hz;
  const read = () => (hz ? `${hz} Hz` : "Not set");
  const control = stepper("A for all", read, (direction) => {
    hz = hz ? Math.min(Math.max(Math.round(hz) + direction, LOWEST_A4), HIGHEST_A4) : 440;
    page.cue(`a4 ${hz}`);
  });
  const stop = page.notice("a4", (value) => {
    hz = value;
    say(control.querySelector("output"), read());
  });
  return [control, stop];
}

function sectionRow(figures) {
  const { name, players, in_tune: inTune, in_time: inTime } = figures;
  return h(
    "div.part",
    h("div.who", h("b", name), h("small", `${players} ${players > 1 ? "players" : "player"}`)),
    gauge(inTune, "in tune", pitchWords(figures)),
    gauge(inTime, "in time", timeWords(figures)),
  );
}

function gauge(share, what, tendency) {
  const level = h(`i.${share >= GOOD ? "good" : share >= FAIR ? "warn" : "bad"}`);
  level.style.width = `${100 * share}%`;
  const words = `${Math.round(100 * share)}% ${what}`;
  return h("div.gauge", h("span", words), h("div.track", level), h("small", tendency || "\u00a0"));
}

function barRow({ number, visit, sections }, onclick) {
  const faults = sections.map((figures) => {
    const pitch = figures.in_tune < 1 && (pitchWords(figures) || "wrong or missed notes");
    const time = figures.in_time < 1 && (timeWords(figures) || "uneven");
    return `${figures.name}: ${[pitch, time].filter(Boolean).join(", ")}`;
  });
  const name = `Bar ${number}${visit > 1 ? ` (time ${visit})` : ""}`;
  return h("button.item.troubled", { onclick }, icon("target"), h("b", name), h("small", faults.join(" · ")));
}

function pitchWords({ cents }) {
  const size = Math.round(Math.abs(cents));
  return size >= LEANS_CENTS && `${size} cents ${cents > 0 ? "sharp" : "flat"}`;
}

function timeWords({ late_ms: late }) {
  const size = Math.round(Math.abs(late));
  return size >= LEANS_MS && `${late > 0 ? "drags" : "rushes"} by ${size} ms`;
}
