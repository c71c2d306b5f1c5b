// The concert lock: no controls, and no stray touch does anything.

import { byId } from "../ui/shell.js";
import { h, icon } from "../ui/widgets.js";

const HOLD_MS = 1200;

export function addConcertLock(page) {
  let timer;
  const lock = (locked) => {
    page.settings.set("locked", (page.locked = locked));
    document.body.classList.toggle("locked", locked);
    if (locked) page.sheet.follow();
    page.emit("lock", locked);
  };
  const onpointerdown = () => (timer = setTimeout(() => lock(false), HOLD_MS));
  const letGo = () => clearTimeout(timer);
  const key = h(
    "button.square.unlock",
    {
      "aria-label": "Hold to unlock",
      onpointerdown,
      onpointerup: letGo,
      onpointercancel: letGo,
      onpointerleave: letGo,
      oncontextmenu: (event) => event.preventDefault(),
      onclick: () => page.locked && page.toast("Hold the padlock to unlock"),
    },
    icon("lock"),
  );
  // Before the menu's place, so that the finger that unlocks does not lift on the menu.
  byId("tools").before(key);
  page.addPanel({ label: "Concert lock", icon: "lock", press: () => lock(true) });
  lock(page.settings.get("locked", false));
}
