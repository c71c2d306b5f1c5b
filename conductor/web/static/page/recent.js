/** Remembers the latest few results of slow work. One that fails is tried afresh next time. */
export class Recent {
  #promises = new Map();

  constructor(most, make) {
    Object.assign(this, { most, make });
  }

  get(key) {
    const promise = this.#promises.get(key) ?? this.make(key);
    this.#promises.delete(key);
    this.#promises.set(key, promise);
    if (this.#promises.size > this.most) this.#promises.delete(this.#promises.keys().next().value);
    promise.catch(() => this.#promises.get(key) === promise && this.#promises.delete(key));
    return promise;
  }
}

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
