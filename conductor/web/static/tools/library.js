// The podium's library: scores, set lists and remote folders.

import { choice, fill, h, hint } from "../ui/widgets.js";
import { remotesTab } from "./library/remotes.js";
import { scoresTab } from "./library/scores.js";
import { setListsTab } from "./library/set-lists.js";

const TABS = { Scores: scoresTab, "Set lists": setListsTab, Remote: remotesTab };

export function equip(page) {
  if (page.kind !== "podium") return;
  page.addPanel({ label: "Library", icon: "library", render: (body, close) => open(page, body, close) });
}

function open(page, body, close) {
  const content = h("div.shelf");
  let [tab, turn] = ["Scores", 0];

  /** Resolves to the answer, or to null once the trouble has been shown. */
  const ask = (path, options) =>
    page.json(path, options).catch((error) => {
      page.toast(error.status ? error.message : "The conductor does not answer");
      return null;
    });

  const library = {
    page,
    words: "",

    /** Turns to another view, which no answer that is still on its way may overwrite. */
    show(...children) {
      turn++;
      fill(content, ...children);
      body.scrollTop = 0;
    },

    look: (words = "") => ask(`/library?${new URLSearchParams({ words })}`),

    /** Draws the tab anew, or with `view` something within it. */
    async refresh(view = TABS[tab]) {
      const mine = ++turn;
      const overview = await library.look(library.words);
      if (mine === turn) fill(content, overview ? view(library, overview) : hint("The library could not be read."));
    },

    async change(wish) {
      const answer = await ask("/library", { json: wish });
      if (answer?.said) page.toast(answer.said);
      return answer;
    },

    /** Resolves to the answer, or throws an error whose message is for the user. */
    upload: (file, query = {}) =>
      page.json(`/library/files?${new URLSearchParams({ name: file.name, ...query })}`, { method: "POST", body: file }).catch((error) => {
        throw new Error(error.status ? error.message : `${file.name} could not be sent`);
      }),

    /** Puts something on the programme, and turns to it unless that would stop the music. */
    async play(wish) {
      const answer = await library.change(wish);
      if (!answer) return;
      if (!page.position()?.playing) await page.cue(`piece ${answer.piece}`);
      close();
    },
  };

  const names = Object.keys(TABS).map((name) => [name, name]);
  fill(body, choice(names, tab, (name) => library.refresh(TABS[(tab = name)])), content);
  library.refresh();
}
