// Counts the bars of a rest, and warns before the entry.

import { restAt } from "../core/scroll.js";
import { byId } from "../ui/shell.js";
import { h, say } from "../ui/widgets.js";

const WARNING_BARS = 2;

export function countRests(page) {
  const [count, caption] = [h("b"), h("small")];
  const counter = h("div", { id: "rest", hidden: "" }, count, caption);
  byId("count").before(counter);
  page.on("tick", (position) => {
    const { layout, visible } = page.sheet;
    const rest = position && !position.counting && visible && restAt(layout, position.quarter);
    counter.toggleAttribute("hidden", !rest);
    if (!rest) return;
    const bar = position.index - rest.index + 1;
    const left = rest.count - bar + 1;
    const entering = left <= WARNING_BARS && rest.end < page.piece.timeline.quarters;
    say(count, `${bar} of ${rest.count}`);
    say(caption, !entering ? "bars’ rest" : left > 1 ? `Entry in ${left} bars` : "Entry next bar");
    counter.classList.toggle("entering", entering);
  });
}
