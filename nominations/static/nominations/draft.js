// The cells that are typed and not yet sent. They outlive a filter, a reload and a new sign-in,
// and are the same in every tab. Without a key they are a proposal's, and end with the page.

const UNDO_STEPS = 20;
const keyOf = ({ unit, period }) => `${unit} ${period}`;

export class Draft {
  #cells = new Map();
  #history = [];
  // What others have changed since the page was opened: from the cell's key to its value before.
  #moved = new Map();
  isSaved = true;

  constructor(storageKey) {
    this.storageKey = storageKey;
    this.isProposal = !storageKey;
    if (storageKey) this.load();
  }

  get cells() {
    return [...this.#cells.values()];
  }

  get canUndo() {
    return this.#history.length > 0;
  }

  get(place) {
    return this.#cells.get(keyOf(place));
  }

  movedFrom(place) {
    return this.#moved.get(keyOf(place));
  }

  // Takes what now stands on the server. A cell that agrees with it is no longer a change.
  rebase({ standing, editable, open }) {
    for (const [unit, series] of Object.entries(this.standing === standing ? {} : (this.standing ?? {}))) {
      standing[unit]?.forEach((kw, column) => {
        if (kw === series[column]) return;
        const place = { unit, period: column + 1 };
        if (kw === this.get(place)?.kw) this.#moved.delete(keyOf(place));
        else this.#moved.set(keyOf(place), series[column]);
      });
    }
    Object.assign(this, { standing, open, editable: new Set(editable) });
    const settled = this.cells.filter((cell) => cell.unit in standing && cell.kw === this.stands(cell));
    if (!settled.length) return;
    for (const cell of settled) this.#cells.delete(keyOf(cell));
    this.#history = [];
    this.#save();
  }

  stands({ unit, period }) {
    return this.standing[unit]?.[period - 1] ?? null;
  }

  isOpen({ unit, period }) {
    return this.editable.has(unit) && Boolean(this.open[period - 1]);
  }

  // One step of the history. Each cell has `kw`, or `fault` and `text` if it could not be read.
  set(cells) {
    this.#change(() => {
      for (const cell of cells) {
        const previous = this.stands(cell);
        if (cell.kw === previous) this.#cells.delete(keyOf(cell));
        else this.#cells.set(keyOf(cell), { ...cell, previous });
      }
    });
  }

  // In place of the last proposal's cells. What was typed over them stays.
  propose(cells) {
    const proposed = cells.map((cell) => ({ ...cell, previous: this.stands(cell), isProposed: true }));
    const typed = this.cells.filter((cell) => !cell.isProposed);
    this.#cells = new Map([...proposed, ...typed].map((cell) => [keyOf(cell), cell]));
    this.#history = [];
  }

  drop(cells) {
    this.#change(() => cells.forEach((cell) => this.#cells.delete(keyOf(cell))));
  }

  undo() {
    this.#cells = this.#history.pop() ?? this.#cells;
    this.#save();
  }

  stateOf(cell) {
    if (!this.isOpen(cell)) return "late";
    if (cell.fault) return "invalid";
    if (cell.previous !== this.stands(cell)) return "conflict";
    return cell.kw === null ? "revoked" : "edited";
  }

  inState(...states) {
    return this.cells.filter((cell) => states.includes(this.stateOf(cell)));
  }

  load() {
    this.#history = [];
    try {
      const kept = JSON.parse(localStorage.getItem(this.storageKey) ?? "[]");
      this.#cells = new Map(kept.map((cell) => [keyOf(cell), cell]));
    } catch {
      this.isSaved = false;
    }
  }

  #change(apply) {
    this.#history = [...this.#history.slice(1 - UNDO_STEPS), new Map(this.#cells)];
    apply();
    this.#save();
  }

  #save() {
    if (this.isProposal) return;
    try {
      localStorage.removeItem(this.storageKey);
      if (this.#cells.size) localStorage.setItem(this.storageKey, JSON.stringify(this.cells));
      this.isSaved = true;
    } catch {
      this.isSaved = false;
    }
  }
}

// The rows of a nominations table, as a file, since a form's fields may not be that large.
// A `guarded` one is refused if a colleague has changed one of its cells meanwhile.
export function asTable(cells, { guarded }) {
  // A fourth decimal tells the reader that the point in 1.250 doesn't stand for thousands.
  const mw = (kw) => (kw === null ? "" : (kw / 1000).toFixed(4));
  const line = (fields) => fields.slice(0, guarded ? 5 : 4).join(",");
  const lines = cells.map(({ unit, period, kw, previous }) =>
    line([`"${unit.replaceAll('"', '""')}"`, period, mw(kw), kw === null ? "revoke" : "", mw(previous)]),
  );
  const header = line(["unit", "period", "nomination_mw", "action", "previous_mw"]);
  return new File([[header, ...lines].join("\n")], "grid.csv");
}
