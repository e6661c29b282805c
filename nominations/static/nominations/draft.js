// The cells that are typed and not yet sent. They outlive paging, a reload and a new sign-in.

import { plainText } from "./numbers.js";

export class Draft {
  #cells = new Map();

  constructor(storageKey) {
    this.storageKey = storageKey;
    const kept = JSON.parse(sessionStorage.getItem(storageKey) ?? "[]");
    for (const cell of kept) this.#cells.set(`${cell.unit} ${cell.period}`, cell);
  }

  get cells() {
    return [...this.#cells.values()];
  }

  get(unit, period) {
    return this.#cells.get(`${unit} ${period}`);
  }

  // Takes what now stands on the server. A cell that agrees with it is no longer a change.
  rebase({ standing, open }) {
    this.standing = standing;
    this.open = open;
    for (const cell of this.cells) if (cell.kw === this.stands(cell)) this.drop(cell);
  }

  stands({ unit, period }) {
    return this.standing[unit]?.[period - 1] ?? null;
  }

  isOpen({ unit, period }) {
    return Object.hasOwn(this.standing, unit) && Boolean(this.open[period - 1]);
  }

  // `value` is `{kw}`, or `{fault, text}` for what could not be read.
  set(unit, period, value) {
    const cell = { unit, period, ...value };
    cell.previous = this.stands(cell);
    if (cell.kw === cell.previous) this.drop(cell);
    else this.#cells.set(`${unit} ${period}`, cell);
  }

  drop({ unit, period }) {
    this.#cells.delete(`${unit} ${period}`);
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

  // The rows of a nominations table, as a file, since a form's fields may not be that large.
  asFile(cells) {
    const rows = cells.map(({ unit, period, kw, previous }) => ({
      unit,
      period,
      nomination_mw: plainText(kw),
      action: kw === null ? "revoke" : "nominate",
      previous_mw: plainText(previous),
    }));
    return new File([JSON.stringify(rows)], "changes.json");
  }

  save() {
    try {
      sessionStorage.setItem(this.storageKey, JSON.stringify(this.cells));
      this.isSaved = true;
    } catch {
      this.isSaved = false;
    }
  }
}
