// Set lists: playing one, putting it in order, and saving the programme as one.

import { field, h, hint, iconButton, row, section } from "../../ui/widgets.js";
import { heading, item, patient, twice } from "./bits.js";

const UP = "M6 15l6-6 6 6";

export function setListsTab(library, { set_lists: setLists, playing }) {
  let name = playing;
  const save = async () => (await library.change({ save_set_list: name })) && library.refresh();
  const open = (name) => () => library.refresh(oneList(name));
  return [
    setLists.length ? section("", setLists.map(({ name, length }) => item(name, length, open(name), "list"))) : hint("There is no set list yet."),
    library.page.programme.length > 0 && [
      field("Save the programme as", name, (text) => (name = text), { placeholder: "A name" }),
      patient("Save", save),
      hint("Each piece keeps its present tempo, repeats and cuts. A set list of the same name is replaced."),
    ],
  ];
}

function oneList(name) {
  return (library, overview) => {
    const setList = overview.set_lists.find((each) => each.name === name);
    if (!setList) return setListsTab(library, overview);
    const change = (wish) => () => library.change(wish).then(() => library.refresh(oneList(name)));
    const piece = ({ title, settings }, i) =>
      row(
        h("div.item", h("b", `${i + 1}. ${title}`), settings && h("small", settings)),
        i > 0 && iconButton(`Play ${title} earlier`, UP, change({ set_list: name, move: i + 1, to: i })),
        iconButton(`Take out ${title}`, "close", change({ set_list: name, drop: i + 1 })),
      );
    return [
      heading(name, () => library.refresh()),
      setList.pieces.length > 0 && patient("Put on the programme", () => library.play({ play_set_list: name }), { kind: "primary" }),
      section("", setList.pieces.map(piece)),
      twice("Delete this set list", "Delete it on every synced device?", change({ delete_set_list: name })),
    ];
  };
}
