// The offers of one grid: what the server holds, and the unsent changes on top of it.
//
// A row is a period. Each step has two columns: its kW, and then its price in cents.

export class Steps {
  #edits = new Map();
  #history = [];

  constructor(periods) {
    this.periods = periods;
    this.width = periods[0].values.length;
  }

  // `{value}` or `{fault, text}`, and `edited` if it is unsent.
  cell(row, column) {
    const edit = this.#edits.get(row * this.width + column);
    return edit ? { ...edit, edited: true } : { value: this.periods[row].values[column] };
  }

  get changedRows() {
    const rows = [...this.#edits.keys()].map((key) => Math.floor(key / this.width));
    return [...new Set(rows)].sort((a, b) => a - b);
  }

  get canUndo() {
    return this.#history.length > 0;
  }

  // The first cell that can't be sent, with its `fault`.
  get firstFault() {
    for (const row of this.changedRows) {
      for (let column = 0; column < this.width; column++) {
        const fault = this.faultAt(row, column);
        if (fault) return { row, column, fault };
      }
    }
    return null;
  }

  faultAt(row, column) {
    const { fault, value } = this.cell(row, column);
    const lacksQuantity = column % 2 === 0 && value === null && this.cell(row, column + 1).value !== null;
    return fault ?? (lacksQuantity ? "noQuantity" : undefined);
  }

  write(entries) {
    this.#history.push(new Map(this.#edits));
    for (const { row, column, parsed } of entries) {
      const key = row * this.width + column;
      if (parsed.value === this.periods[row].values[column]) this.#edits.delete(key);
      else this.#edits.set(key, parsed);
    }
  }

  undo() {
    this.#edits = this.#history.pop() ?? this.#edits;
  }

  discard() {
    this.#history.push(this.#edits);
    this.#edits = new Map();
  }

  // Takes the server's state, and gives the changed rows that a colleague has changed too.
  rebase(periods) {
    const differs = (row) => String(periods[row].values) !== String(this.periods[row].values);
    const conflicts = this.changedRows.filter(differs);
    this.periods = periods;
    return conflicts;
  }

  sent(periods) {
    this.periods = periods;
    this.#edits = new Map();
    this.#history = [];
  }

  // Every step of the changed periods. One of 0 kW empties a period that has no other.
  offers() {
    return this.changedRows.flatMap((row) => {
      const steps = [];
      for (let column = 0; column < this.width; column += 2) {
        const [kw, cents] = [this.cell(row, column).value, this.cell(row, column + 1).value];
        if (kw) steps.push({ row, column, kw, cents });
      }
      return steps.length ? steps : [{ row, column: 0, kw: 0, cents: null }];
    });
  }
}
