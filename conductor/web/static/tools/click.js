// A click on the browser stand, in step with every other.

import { fill, hint, section, stepper } from "../ui/widgets.js";
import { clickControls } from "./click/controls.js";
import { Player } from "./click/player.js";

const [DELAY_STEP_MS, LONGEST_DELAY_MS] = [10, 500];

export function equip(page) {
  if (page.kind !== "stand" || !window.AudioContext) return;
  const player = new Player(page);
  player.set(page.settings.get("click", {}));

  function change(name, value) {
    player.set({ [name]: value });
    // It is always off after a reload: last night's practice must not sound in the concert.
    page.settings.set("click", { ...player.settings, mode: "off" });
  }

  function nudge(direction) {
    const delay = player.settings.delay + direction * DELAY_STEP_MS;
    change("delay", Math.min(Math.max(delay, 0), LONGEST_DELAY_MS));
  }

  const headphones = () =>
    section(
      "Headphones",
      stepper("Delay", () => `${player.settings.delay} ms`, nudge),
      hint("If the click sounds late over Bluetooth, raise this until it falls on the beat."),
    );
  const render = (body) => void fill(body, clickControls(player.settings, change), headphones());
  page.addPanel({ label: "Click", icon: "metronome", render });
}
