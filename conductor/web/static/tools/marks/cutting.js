// Marking a cut on the podium: a tap on the first bar to leave out, and one on the last.

import { svg } from "../../ui/widgets.js";

export function scissors(page, done) {
  let first = null; // {box, piece}
  const overlay = page.sheet.overlay((group, line) => {
    const box = first?.piece === page.piece && line.bars.find(({ start }) => start === first.box.start);
    if (!box) return;
    const [top, last] = [line.staves[0].top, line.staves.at(-1)];
    const size = { width: box.right - box.left, height: last.top + 4 * last.space - top };
    group.append(svg("rect", { class: "cut", x: box.left, y: top, ...size }));
  });
  const choose = (chosen) => {
    first = chosen;
    overlay.redraw();
  };
  return {
    forget: () => first && choose(null),
    async cutAt(event) {
      const [box, { piece }] = [page.sheet.barAt(event.clientX, event.clientY), page];
      if (!box) return;
      if (first?.piece !== piece) {
        choose({ box, piece });
        return page.toast("now tap the last bar to leave out");
      }
      const [from, to] = [first.box, box].sort((a, b) => a.start - b.start);
      const [start, end] = [from.index, to.index + to.count - 1].map((index) => piece.timeline.bars[index]);
      choose(null);
      if (!(await page.cue(`cut q:${start.start} q:${end.start}`))) return;
      page.toast(`bars ${start.number} to ${end.number} are cut on every stand`);
      done();
    },
  };
}
