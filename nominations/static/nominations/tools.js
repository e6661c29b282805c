// Sets the selection to its position, scales it, shifts it, or copies it from another day.
// Each works period by period, so an hour keeps its shape.

import { clarify } from "../common/paste.js";
import { ask } from "../common/sending.js";
import { valueIn } from "./figures.js";
import { part, say } from "./words.js";

// A hundred per cent, as `Numbers` reads it.
const WHOLE = 100_000n;

// Exactly, with half a kW going away from zero.
function scaled(kw, percent) {
  const product = BigInt(kw) * BigInt(percent);
  return Number((product + (product < 0n ? -WHOLE : WHOLE) / 2n) / WHOLE);
}

export class Tools {
  constructor(page) {
    this.page = page;
    for (const name of ["scale", "shift", "copy"]) {
      part(name)?.addEventListener("submit", (event) => event.submitter?.value !== "cancel" && this[name](event.target.elements));
      part(name)?.addEventListener("close", () => page.grid.focus());
    }
  }

  open(name) {
    this.page.grid.commit();
    part(name).showModal();
    part(name).querySelector("input").select();
  }

  toPosition() {
    this.page.grid.commit();
    this.#change((place) => this.page.figures.given("sale", place));
    this.page.grid.focus();
  }

  scale({ percent }) {
    this.#read(percent.value, (value) => this.#change((place) => this.#map(place, (kw) => scaled(kw, value))));
  }

  shift({ power, later }) {
    const { painter, draft } = this.page;
    this.#read(power.value.trim() || "0", (addedKw) =>
      this.#change(({ unit, period }) => {
        const from = period - Number(later.value) * painter.span;
        return from < 1 || from > draft.open.length ? null : this.#map({ unit, period: from }, (kw) => kw + addedKw);
      }),
    );
  }

  async copy({ source }) {
    const places = this.#places();
    const answer = await ask(`${part("copy").dataset.url}?${new URLSearchParams({ source: source.value })}`);
    if (!answer) return;
    if (answer.data.refusal) return this.page.tell(answer.data.refusal);
    this.#change(({ unit, period }) => valueIn(answer.data.nominations[unit], period), { places, pins: true });
  }

  #map(place, change) {
    const { shownKw } = this.page.figures.ofUnit(place);
    return shownKw === null ? null : change(shownKw);
  }

  #read(typed, use) {
    const { numbers } = this.page;
    const parse = ([{ text }]) => {
      const read = numbers.parse(text, numbers.settle([text]).mark);
      if (read.fault) this.page.tell(say(read.fault, read));
      else if (read.value !== null) use(read.value);
    };
    clarify([{ text: typed, numbers }], parse, { offersRounding: false });
  }

  #places() {
    const { grid, painter } = this.page;
    const units = grid.selected.filter(({ row }) => painter.lines[row].kind === "unit");
    return units.flatMap(({ row, column }) => painter.places(row, column));
  }

  // `kwOf` gives null to leave a cell. Unless it `pins`, a cell that follows its position and
  // already shows the value goes on following it.
  #change(kwOf, { places = this.#places(), pins = false } = {}) {
    const { draft, figures, numbers } = this.page;
    const open = places.filter((place) => draft.isOpen(place));
    const given = open.map((place) => ({ ...place, kw: kwOf(place) })).filter(({ kw }) => kw !== null);
    const cells = given
      .filter((cell) => pins || cell.kw !== figures.ofUnit(cell).shownKw)
      .map(({ kw, ...place }) => (Math.abs(kw) > numbers.largest ? { ...place, fault: "tooLarge", text: numbers.bare(kw) } : { ...place, kw }));
    const left = { locked: places.length - open.length, noValue: open.length - given.length };
    const notes = Object.entries(left).flatMap(([name, count]) => (count ? [say(name, { count })] : []));
    this.page.tell(notes.join(" ") || (cells.length ? "" : say("noChange")));
    if (cells.length) this.page.change(() => draft.set(cells));
  }
}
