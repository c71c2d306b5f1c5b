// Searching the scores, and one score's details.

import { field, fill, h, hint, iconButton, row, section } from "../../ui/widgets.js";
import { adding, replacing } from "./adding.js";
import { heading, item, patient, twice } from "./bits.js";

export function scoresTab(library, overview) {
  const results = h("div.shelf", found(library, overview));
  const search = async (words) => {
    library.words = words;
    const answer = await library.look(words);
    if (answer && words === library.words) fill(results, found(library, answer));
  };
  const attributes = { type: "search", placeholder: "Title, composer, instrument or tag", "aria-label": "Search" };
  const add = iconButton("Add scores", "plus", () => library.show(adding(library, overview)));
  return [row(field("", library.words, search, attributes), add), results];
}

function found(library, overview) {
  const { scores, more, loose } = overview;
  const line = (score) =>
    row(
      item(score.title, [score.composer, score.scoring, ...score.tags].filter(Boolean).join(" · "), () =>
        library.play({ play: score.id }),
      ),
      iconButton(`Details of ${score.title}`, "pencil", () => library.show(details(library, overview, score))),
    );
  const keep = ({ id, title }) =>
    item(title, "Keep it in the library", () => library.change({ keep: id }).then(() => library.refresh()), "plus");
  const empty = library.words ? "No score matches." : "The library is empty. Tap + to add files, a folder or an address.";
  return [
    loose.length > 0 && !library.words && section("On the programme only", loose.map(keep)),
    scores.length ? section("Tap to put on the programme", scores.map(line)) : hint(empty),
    more && hint("There are more: type to narrow them down."),
  ];
}

function details(library, { set_lists: setLists }, score) {
  const edited = { edit: score.id, title: score.title, composer: score.composer, tags: score.tags.join(", "), rights: score.rights };
  const fresh = { set_list: "", append: score.id };
  const input = (label, name) => field(label, edited[name], (text) => (edited[name] = text));
  const then = (wish) => async () => (await library.change(wish)) && library.refresh();
  return [
    heading("Details", () => library.refresh()),
    input("Title", "title"),
    input("Composer", "composer"),
    input("Tags, with commas between", "tags"),
    input("Rights", "rights"),
    hint(score.parts.join(", ")),
    score.source && hint(`From ${score.source}`),
    row(twice("Remove", "Remove its file?", then({ remove: score.id })), patient("Save", then(edited), { kind: "primary" })),
    replacing(library, score),
    section(
      "Add to a set list",
      setLists.map(({ name, length }) => item(name, length, then({ set_list: name, append: score.id }), "plus")),
      row(
        field("", "", (text) => (fresh.set_list = text), { placeholder: "A new set list", "aria-label": "A new set list" }),
        iconButton("Make the set list", "plus", then(fresh)),
      ),
    ),
  ];
}
