// The proposal as unsent changes. It has a draft of its own, which is never stored: the trader's
// is neither touched nor sent with it. The URL holds the units to keep and the flexible ones.

import { Draft } from "./draft.js";
import { valueIn } from "./figures.js";
import { part, say } from "./words.js";

const MARKS = ["keep", "flexible"];
const basis = ({ versions, open }, query) => JSON.stringify([versions, open, MARKS.map((mark) => query.getAll(mark))]);
const currentQuery = () => new URLSearchParams(location.search);

export class Cure {
  #madeFor;
  #shown;

  constructor(page) {
    this.page = page;
    part("proposal").addEventListener("change", ({ target }) => {
      if (MARKS.includes(target.name)) this.#mark(target.name, target.value, target.checked);
    });
    part("proposal").addEventListener("submit", (event) => {
      event.preventDefault();
      this.#mark(event.submitter.value, event.target.unit.value, true);
    });
    // A trade changes the position, and with it the proposal.
    part("basket")?.addEventListener("htmx:afterSettle", () => page.previewSoon());
    addEventListener("storage", () => this.#noteDraft());
    this.#noteDraft();
  }

  // Whether a nomination, a position, a margin, a gate or a mark has changed since it was made.
  get isStale() {
    return this.#madeFor !== basis(this.page.state, currentQuery());
  }

  // Gives whether it replaced another proposal that the trader had not asked to change.
  take(state, query = currentQuery()) {
    const { draft } = this.page;
    const cells = Object.entries(state.proposed).flatMap(([unit, series]) =>
      state.open.map((_, at) => ({ unit, period: at + 1, kw: valueIn(series, at + 1) })),
    );
    const [before, hadCells] = [this.#shown, draft.cells.some((cell) => cell.isProposed)];
    this.#shown = { marks: basis({}, query), cells: JSON.stringify(state.proposed) };
    this.#madeFor = basis(state, query);
    draft.propose(cells.filter((cell) => cell.kw !== null && draft.isOpen(cell)));

    const focused = part("proposal").contains(document.activeElement) && document.activeElement.id;
    if (state.cure) part("proposal").innerHTML = state.cure;
    const markable = state.markable.filter((unit) => draft.editable.has(unit));
    part("markable")?.append(...markable.map((unit) => new Option(unit)));
    if (!markable.length) part("markable")?.form.remove();
    if (focused) (document.getElementById(focused) ?? part("cure")).focus({ preventScroll: true });

    const isUnasked = before?.marks === this.#shown.marks;
    if (isUnasked && part("basket")) htmx.trigger(part("basket"), "findings-changed");
    return isUnasked && hadCells && before.cells !== this.#shown.cells;
  }

  #mark(name, unit, isOn) {
    const query = currentQuery();
    // A unit is kept or flexible, never both.
    for (const mark of MARKS) query.delete(mark, unit);
    if (isOn) query.append(name, unit);
    history.replaceState(null, "", `?${query}`);
    this.page.propose();
  }

  #noteDraft() {
    const count = new Draft(this.page.root.dataset.draft).cells.length;
    part("own-draft").hidden = !count;
    part("own-draft").querySelector("span").textContent = say("ownDraft", { count });
  }
}
