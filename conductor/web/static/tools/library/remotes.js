// WebDAV folders: syncing, browsing and fetching. Passwords stay on the conductor's computer.

import { button, hint, row, section } from "../../ui/widgets.js";
import { heading, item, patient, twice } from "./bits.js";

export function remotesTab(library, { remotes }) {
  if (!remotes.length) return hint("There is no remote folder yet. On the conductor's computer, run: battuta library remote add");
  const controls = (remote) =>
    section(
      remote,
      row(
        button("Browse", () => browse(library, remote, "")),
        twice("Sync", "Send everything?", () => library.change({ remote, sync: true }), {}),
      ),
    );
  return [remotes.map(controls), hint("A sync sends every score, set list and mark there, and fetches the others'.")];
}

async function browse(library, remote, path) {
  const answer = await library.change({ remote, browse: path });
  if (!answer) return;
  const up = () => (path ? browse(library, remote, path.split("/").slice(0, -1).join("/")) : library.refresh());
  const line = (found) =>
    found.folder
      ? item(found.name, "", () => browse(library, remote, found.path), "forward")
      : item(found.name, found.size, () => library.change({ remote, fetch: found.path }), "note");
  library.show(
    heading(path.split("/").pop() || remote, up),
    answer.found.length ? section("Tap a score to fetch it", answer.found.map(line)) : hint("There is no score here."),
    answer.found.length > 0 && patient("Fetch all", () => library.change({ remote, fetch: path })),
  );
}
