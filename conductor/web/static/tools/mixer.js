// The podium's mixer: the click and the parts that the conductor's computer plays.

import { fill, h, hint, section, slider, toggle } from "../ui/widgets.js";
import { LEVELS, clickControls } from "./click/controls.js";

const POLL_MS = 1000; // players come and go, and there may be a second podium
const WHERE = "the conductor's computer";
const CLICK_SETTINGS = { mode: "click", subdivide: "subdivide", level: "click_level" };

export function equip(page) {
  if (page.kind !== "podium") return;
  page.addPanel({ label: "Mixer", icon: "mixer", render: (body) => open(page, body) });
}

function open(page, body) {
  let [shown, queue, waiting] = [null, Promise.resolve(), 0];

  // One request at a time, so that a fader ends where the finger left it.
  function ask(change) {
    waiting++;
    queue = queue
      .then(() => page.json("/mixer", change && { json: change }))
      .then((mixer) => waiting === 1 && show(mixer, change))
      .catch((error) => change && page.toast(error.message))
      .finally(() => waiting--);
  }

  function show(mixer, change) {
    // Our own change of a level must not draw it anew, and take the fader from under the finger.
    const telling = (key, value) => (change && key.endsWith("level") ? null : value);
    const same = JSON.stringify(mixer, telling) === JSON.stringify(shown, telling);
    if (!same) fill(body, controls(mixer, ask));
    shown = mixer;
  }

  ask();
  const timer = setInterval(() => waiting || ask(), POLL_MS);
  return () => clearInterval(timer);
}

function controls(mixer, ask) {
  const { click: mode, subdivide, click_level: level, trouble } = mixer;
  const strip = ({ name, on, level }, part) =>
    h(
      "div.strip",
      toggle(name, on, (on) => ask({ part, on })),
      slider(`Volume of ${name}`, LEVELS, level, (level) => ask({ part, level })),
    );
  return [
    trouble ? h("p.trouble", `On ${WHERE}: ${trouble}`) : hint(`This sounds on ${WHERE}.`),
    clickControls({ mode, subdivide, level }, (name, to) => ask({ [CLICK_SETTINGS[name]]: to })),
    section(
      "Parts",
      toggle("Play whoever is absent", mixer.absent, (absent) => ask({ absent })),
      mixer.parts.map(strip),
    ),
  ];
}
