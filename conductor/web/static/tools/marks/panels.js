// The side sheets: layers and the key, words to write, and on the podium the leaders.

import { button, choice, field, fill, h, hint, keypad, say, section, toggle } from "../../ui/widgets.js";
import { ALPHABET, tag, tidyKey } from "./key.js";

const LONGEST_TEXT = 120;
const DOWNLOAD_MS = 60_000; // Safari asks first, and reads the file only then
const SHOWN = { mine: "Mine", section: "The section's", conductor: "The conductor's" };
// A paired pedal hides a tablet's keyboard, and these are most of what players write.
const WORDS = ["rit.", "accel.", "a tempo", "cresc.", "dim.", "pizz.", "arco", "div.", "unis.", "solo", "mute", "in 2", "in 4", "V.S."];

export function renderLayers({ page, pad, courier, overlay, pencil, update }, body) {
  const podium = page.kind === "podium";
  const layers = podium
    ? [["conductor", "This part"], ["tutti", "All parts"], ["mine", "Only for me"]]
    : [["mine", "Mine"], ["section", "My section's"]];
  const switches = Object.entries(SHOWN).map(([owner, label]) =>
    toggle(label, !overlay.hidden.has(owner), (on) => overlay.show(owner, on)),
  );
  const writeIn = choice(layers, pencil.layer, (layer) => {
    pencil.layer = layer;
    overlay.show(pencil.owner, true);
    switches[Object.keys(SHOWN).indexOf(pencil.owner)].show(true);
    update();
  });
  const advice = hint("A mark goes to the players of the staff that it is nearest to, or to all.");
  // A player reads their four letters here, and is made a leader while this is open.
  const advise = () => {
    const leads = page.parts.some((part) => courier.owns(`${part}/section`));
    writeIn.lastChild.disabled = !leads;
    say(advice, leads ? "Every desk of the section sees the section's marks." : ask);
  };
  const ask = `To mark for your section, ask the conductor to make ${tag(pad.key)} a leader.`;
  fill(
    body,
    section("Write in", writeIn, advice),
    section("Show", switches),
    podium && leaders(page),
    podium && cuts(page),
    courier.unmatched.length > 0 && section("With no place in this edition", courier.unmatched.map(hint)),
    page.parts.length > 0 && paper(page, pad, courier, overlay),
    keySection(page, pad),
  );
  if (podium) return;
  advise();
  return page.on("tick", advise);
}

export function renderWords(done, body, close) {
  const write = (words) => {
    close();
    if (words.trim()) done(words.trim());
  };
  const entry = field("", "", () => {}, { maxlength: LONGEST_TEXT, "aria-label": "Words", autocapitalize: "none" });
  const input = entry.lastChild;
  input.onkeydown = (event) => event.key === "Enter" && write(input.value);
  const usual = h("div.grid.wide", WORDS.map((words) => button(words, () => write(words))));
  fill(body, entry, button("Write", () => write(input.value), { kind: "primary" }), usual);
  input.focus();
}

function paper(page, pad, courier, overlay) {
  const [{ score, parts }, shown] = [page.piece, new URLSearchParams(page.sheet.query)];
  const save = (part) => async ({ currentTarget: pressed }) => {
    const wishes = { part, hidden: [...overlay.hidden], transpose: shown.get("transpose") ?? 0, concert: shown.get("concert") };
    pressed.disabled = true;
    page.toast("making the PDF…");
    try {
      await courier.go();
      const reply = await page.fetch(`/marks/${score}.pdf?${new URLSearchParams(wishes)}`, { headers: { "Battuta-Player": pad.key } });
      const href = URL.createObjectURL(await reply.blob());
      h("a", { href, download: decodeURIComponent(reply.headers.get("Battuta-File")) }).click();
      setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS);
    } catch (error) {
      page.toast(error.status ? error.message : "the conductor makes the PDF, and is out of reach");
    }
    pressed.disabled = false;
  };
  const several = page.parts.length > 1;
  const buttons = page.parts.map((part) => button(several ? parts[part] : "Save as PDF", save(part)));
  const advice = hint("The part is printed with the layers that show, yours too.");
  return section(several ? "Save as PDF" : "Paper", several ? h("div.grid.wide", buttons) : buttons, advice);
}

function keySection(page, pad) {
  const entry = field("The key from your other tablet", "", () => {}, { autocapitalize: "characters" });
  const input = entry.lastChild;
  const adopt = () => {
    try {
      page.settings.set("marks-key", tidyKey(input.value));
      location.reload();
    } catch (error) {
      page.toast(error.message);
    }
  };
  const keys = keypad(ALPHABET, () => input.value, (typed) => (input.value = typed));
  const warning = hint(`The marks here now stay under ${pad.key}.`);
  const form = h("section", { hidden: "" }, entry, keys, button("Use this key", adopt, { kind: "primary" }), warning);
  const other = button("Use another key", () => ([form.hidden, other.hidden] = [false, true]));
  const advice = "The conductor keeps your marks under this key. Note it down and keep it to yourself: it brings them to any tablet.";
  return section("Your key", h("output.marks-key", pad.key), hint(advice), other, form);
}

function leaders(page) {
  const list = h("div");
  const ask = (options) => page.json("/marks/leaders", options).then(show, (error) => page.toast(error.message));
  const row = (seat) => {
    const label = [seat.part, seat.name, seat.player.slice(0, 4).toUpperCase()].filter(Boolean).join(" · ");
    return toggle(label, seat.leads, (leads) => ask({ method: "PUT", json: { ...seat, leads } }));
  };
  const show = (seats) => fill(list, seats.length ? seats.map(row) : hint("No player has joined yet."));
  ask();
  return section("Section leaders", list, hint("Only they can mark for a whole section. Each player's four letters are under Marks on their stand."));
}

function cuts(page) {
  const { order, timeline } = page.piece;
  const describe = ([first, last]) => {
    const before = timeline.bars.findLast((bar) => bar.written < first);
    const after = timeline.bars.find((bar) => bar.written > last);
    return h("p", `From ${before ? `the end of bar ${before.number}` : "the start"} to ${after ? `bar ${after.number}` : "the end"}`);
  };
  const restore = button("Restore all", async () => (await page.cue("cut off")) && element.remove());
  const element = section("Cuts", order.cuts.map(describe), restore);
  return order.cuts.length > 0 && element;
}
