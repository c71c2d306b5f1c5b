// Bringing scores in: files, a folder, an address, or a corrected edition.

import { field, hint, row } from "../../ui/widgets.js";
import { chooser, heading, patient, report } from "./bits.js";

export function adding(library, { suffixes }) {
  const wish = { download: "" };
  const isScore = ({ name }) => !name.startsWith(".") && suffixes.some((suffix) => name.toLowerCase().endsWith(suffix));
  const download = async () => (await library.change(wish)) && library.refresh();
  return [
    heading("Add scores", () => library.refresh()),
    row(
      chooser("Files…", (files) => upload(library, files), { multiple: "" }),
      chooser("A folder…", (files) => upload(library, files.filter(isScore)), { webkitdirectory: "" }),
    ),
    field("Or an address", "", (text) => (wish.download = text.trim()), { type: "url", placeholder: "https://" }),
    patient("Download", download),
    hint("A score that is here already is not added twice."),
  ];
}

export function replacing(library, score) {
  const replace = async ([file]) => {
    library.page.toast(`Reading ${file.name}…`);
    try {
      const { said, unmatched } = await library.upload(file, { replace: score.id });
      library.page.toast(said);
      if (unmatched.length) report(library, "Marks with no matching bar", unmatched);
      else library.refresh();
    } catch (error) {
      report(library, "Not replaced", [error.message]);
    }
  };
  return chooser("Replace with a corrected edition…", replace);
}

async function upload(library, files) {
  const failures = files.length ? [] : ["There is no score in this folder."];
  for (const [index, file] of files.entries()) {
    library.page.toast(`Reading ${file.name} (${index + 1} of ${files.length})…`);
    await library.upload(file).then(
      ({ said }) => library.page.toast(said),
      (error) => failures.push(error.message),
    );
  }
  if (failures.length) report(library, "Not added", failures);
  else library.refresh();
}
