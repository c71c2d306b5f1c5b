// What a browser remembers. Storage can be full or denied: then it lasts as long as the page.

const FORMAT = 1;

export class Settings {
  #prefix;
  #values = new Map();

  constructor(kind) {
    this.#prefix = `battuta.${FORMAT}.${kind}.`;
  }

  get(key, fallback) {
    if (!this.#values.has(key)) {
      try {
        this.#values.set(key, JSON.parse(localStorage.getItem(this.#prefix + key)));
      } catch {
        this.#values.set(key, null);
      }
    }
    return this.#values.get(key) ?? fallback;
  }

  set(key, value) {
    this.#values.set(key, value);
    try {
      localStorage.setItem(this.#prefix + key, JSON.stringify(value));
    } catch {
      // Kept in memory.
    }
  }
}
