// The QR code that opens a stand.

import { fill, h, hint, svg } from "../ui/widgets.js";

const QUIET_ZONE = 4; // modules of white that a scanner needs all round

export function renderInvitation(page, body) {
  page.json("/invitation").then(
    ({ link, code, qr }) =>
      fill(
        body,
        picture(qr),
        h("p.address", link.replace(/^http:\/\/|#.*/g, "")),
        code && h("p.address", `Code: ${code}`),
        hint("Players join this Wi-Fi, scan the code with the camera, and choose their part."),
      ),
    () => fill(body, hint("The conductor is out of reach.")),
  );
}

function picture(rows) {
  const side = rows.length + 2 * QUIET_ZONE;
  const squares = rows.flatMap((row, y) =>
    [...row].map((dark, x) => (dark === "1" ? `M${x + QUIET_ZONE} ${y + QUIET_ZONE}h1v1h-1z` : "")),
  );
  const attributes = { class: "qr", viewBox: `0 0 ${side} ${side}`, role: "img", "aria-label": "QR code" };
  return svg("svg", attributes, svg("path", { d: squares.join("") }));
}
