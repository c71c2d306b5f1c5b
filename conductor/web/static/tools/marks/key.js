// A player's key, as in protocol/marks/key.py.

import { sha256 } from "../../core/sha256.js";

export const ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";
const LENGTH = 16;

const random = (count) => [...crypto.getRandomValues(new Uint8Array(count))];

export const newId = () => random(8).map((byte) => byte.toString(16).padStart(2, "0")).join("");

export function newKey() {
  const body = random(LENGTH - 1).map((byte) => ALPHABET[byte % 32]).join("");
  return tidyKey(body + checkLetter(body));
}

/** A key in its one spelling. Throws what is wrong with it. */
export function tidyKey(typed) {
  const key = typed.toUpperCase().replace(/[\W_]/g, "").replace(/[IL]/g, "1").replace(/O/g, "0");
  if (key.length !== LENGTH || key.includes("U")) {
    throw new Error(`a marks key is ${LENGTH} letters and digits, in four groups`);
  }
  if (key.at(-1) !== checkLetter(key.slice(0, -1))) {
    throw new Error("that key has a slip in it: check it letter by letter");
  }
  return key.match(/.{4}/g).join("-");
}

export const tag = (key) => sha256(`battuta player ${key}`).slice(0, 4).toUpperCase();

function checkLetter(body) {
  return ALPHABET[[...body].reduce((sum, c, i) => sum + (2 * i + 1) * ALPHABET.indexOf(c), 0) % 32];
}
