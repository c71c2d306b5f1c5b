// The click's controls, the same on a stand and in the podium's mixer.

import { choice, section, slider } from "../../ui/widgets.js";

const MODES = [["off", "Off"], ["count-in", "Count-in"], ["always", "Always"]];
const SUBDIVISIONS = [1, 2, 3, 4].map((count) => [count, String(count)]);
export const LEVELS = [0, 1, 0.05];

/** `change` is given the name of the setting and its new value. */
export function clickControls({ mode, subdivide, level }, change) {
  const set = (name) => (value) => change(name, value);
  const volume = slider("Volume", LEVELS, level, set("level"));
  return [
    section("Click", choice(MODES, mode, set("mode")), volume),
    section("Clicks a beat", choice(SUBDIVISIONS, subdivide, set("subdivide"))),
  ];
}
