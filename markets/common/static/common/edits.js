// A grid's offers: what the server holds, and the unsent changes on top of it.
//
// Each period has its `values`, and is sent whole. `at` counts the periods from 0, and `field` a
// period's values.

export class Edits {
  #edits = new Map();
  #history = [];

  // `seen` is the instant at which the server read `periods`.
  constructor({ periods, seen }) {
    Object.assign(this, { periods, seen });
    this.width = periods[0].values.length;
  }

  // `{value}` or `{fault, text}`, and `edited` if it is unsent.
  cell(at, field) {
    const edit = this.#edits.get(at * this.width + field);
    return edit ? { ...edit, edited: true } : { value: this.periods[at].values[field] };
  }

  get changed() {
    const periods = [...this.#edits.keys()].map((key) => Math.floor(key / this.width));
    return [...new Set(periods)].sort((a, b) => a - b);
  }

  get canUndo() {
    return this.#history.length > 0;
  }

  write(entries) {
    this.#history.push(new Map(this.#edits));
    for (const { at, field, parsed } of entries) this.#edits.set(at * this.width + field, parsed);
    this.#dropSettled();
  }

  undo() {
    this.#edits = this.#history.pop() ?? this.#edits;
    this.#dropSettled();
  }

  discard() {
    this.#history.push(this.#edits);
    this.#edits = new Map();
  }

  // Takes the server's state, and gives the changed periods that a colleague has changed too.
  rebase({ periods, seen }) {
    const before = this.periods;
    Object.assign(this, { periods, seen });
    this.#dropSettled();
    return this.changed.filter((at) => String(periods[at].values) !== String(before[at].values));
  }

  sent({ periods, seen }) {
    Object.assign(this, { periods, seen });
    this.#edits = new Map();
    this.#history = [];
  }

  #dropSettled() {
    for (const [key, { value }] of this.#edits) {
      if (value === this.periods[Math.floor(key / this.width)].values[key % this.width]) this.#edits.delete(key);
    }
  }
}
