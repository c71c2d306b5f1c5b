// The names of parts and of stands.

const NUMERALS = { i: "1", ii: "2", iii: "3", iv: "4", "1st": "1", "2nd": "2", "3rd": "3", "4th": "4" };

function wordsOf(name) {
  const words = name.toLowerCase().match(/[\p{L}\p{N}♭♯]+/gu) ?? [name];
  return words.map((word) => (Object.hasOwn(NUMERALS, word) ? NUMERALS[word] : word));
}

/** A part's name without what editions disagree on: "Violin II" and "2nd Violin" are the same. */
export const plainName = (name) => wordsOf(name).sort().join(" ");

/** The index of a part, by its number from 1, its name, or words that only its name holds; or -1. */
export function findPart(names, asked) {
  if (/^\d+$/.test(asked)) return asked - 1 in names ? asked - 1 : -1;
  const same = names.map(plainName).indexOf(plainName(asked));
  const holds = (name) => wordsOf(asked).every((word) => wordsOf(name).includes(word));
  return same < 0 && names.filter(holds).length === 1 ? names.findIndex(holds) : same;
}

/** Tells apart the stands of a section whose players have given no name. */
export const usualName = (id) => `Stand ${id.slice(0, 3).toUpperCase()}`;
