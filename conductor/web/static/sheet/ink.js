// Turns the engraver's black-on-white PNG into ink of any colour on nothing.
//
// A grey PNG and a palette PNG store their pixels alike, so only the header changes. That costs
// nothing, needs no network, and spares the tablet a filter in every frame of dark mode.

const [HEADER_AT, HEADER_BYTES, AFTER_HEADER] = [16, 13, 33];
const [COLOUR_TYPE, GREY, PALETTE] = [9, 0, 3];

function crc32(bytes) {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (0xedb88320 & -(crc & 1));
  }
  return ~crc >>> 0;
}

function chunk(name, content) {
  const word = (value) => [24, 16, 8, 0].map((shift) => (value >>> shift) & 255);
  const named = [...new TextEncoder().encode(name), ...content];
  return Uint8Array.from([...word(content.length), ...named, ...word(crc32(named))]);
}

/** `colour` is "#rrggbb". */
export function inked(png, colour) {
  const header = [...png.subarray(HEADER_AT, HEADER_AT + HEADER_BYTES)];
  if (header[COLOUR_TYPE] !== GREY) return new Blob([png], { type: "image/png" });
  header[COLOUR_TYPE] = PALETTE;
  const rgb = colour.match(/\w\w/g).map((hex) => parseInt(hex, 16));
  const greys = Array.from({ length: 256 }, (_, grey) => grey);
  const parts = [
    png.subarray(0, 8),
    chunk("IHDR", header),
    chunk("PLTE", greys.flatMap(() => rgb)),
    chunk("tRNS", greys.map((grey) => 255 - grey)),
    png.subarray(AFTER_HEADER),
  ];
  return new Blob(parts, { type: "image/png" });
}
