// Lays the sheet out, and paints its heads and cells. A column is a period, or an hour of them.

import { mean } from "./figures.js";
import { Rows } from "./rows.js";
import { say } from "./words.js";

const HOUR_MINUTES = 60;
const TOTALS = ["sale", "nominated", "excess", "balance"];
const DETAILS = ["sale", "max", "min"];
const [UNIT_REM, THIN_REM] = [2.4, 1.4];
// More characters than these need a smaller type.
const ROOM = 10;
// Of an hour's periods, the first of these speaks for it.
const STATES = ["invalid", "conflict", "late", "edited", "revoked", "moved"];
const MARKS = ["cut", "stretched", "missing"];
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);

export class Painter {
  // Each has `key`, `kind` (unit, total or detail), `of` (its unit or zone) and `figure`.
  lines = [];
  keys = [];
  // The periods in a column.
  span = 1;

  constructor(table, { figures, draft, numbers }, drawn) {
    Object.assign(this, { table, figures, draft, numbers, drawn });
    this.minutes = Number(table.dataset.minutes);
    this.heads = [...table.querySelectorAll("thead [data-gate]")];
    this.rows = new Rows(table, this);
  }

  layOut(given, { hours, details }) {
    this.span = hours ? HOUR_MINUTES / this.minutes : 1;
    this.lines = given.flatMap(({ key: of, title, note }) => {
      // Links to what is left to balance name the zone's own key.
      const thin = (kind) => (figure) => ({ key: figure === "balance" ? of : `${of} ${figure}`, kind, of, title, figure });
      if (title) return TOTALS.map(thin("total"));
      return [{ key: of, kind: "unit", of, note }, ...(details ? DETAILS.map(thin("detail")) : [])];
    });
    this.keys = this.lines.map((line) => line.key);
    this.figures.automatic = new Set(given.filter((line) => line.isAutomatic).map((line) => line.key));
    this.heads.forEach((head, at) => {
      head.hidden = at % this.span > 0;
      head.firstChild.data = this.span > 1 ? `H${Math.floor(at / this.span) + 1}` : at + 1;
    });
    const heights = this.lines.map((line) => (line.kind === "unit" ? UNIT_REM : THIN_REM));
    this.rows.layOut(heights, this.heads.length / this.span);
  }

  places(row, column) {
    const unit = this.lines[row].of;
    return Array.from({ length: this.span }, (_, at) => ({ unit, period: column * this.span + at + 1 }));
  }

  isOpen(row, column) {
    return this.lines[row].kind === "unit" && this.places(row, column).some((place) => this.draft.isOpen(place));
  }

  // The cell's figure: typed, registered or implicit, and for an hour the mean. Null if it has none.
  shownKw(row, column) {
    return mean(this.#values(row, column));
  }

  paint() {
    const { open } = this.figures.state;
    this.heads.forEach((head, at) => head.classList.toggle("closed", !open.slice(at, at + this.span).includes(true)));
    this.rows.repaint();
  }

  paintHead(tr, row) {
    const { key, kind, title, note, figure } = this.lines[row];
    const { marks = "", causes = "" } = this.figures.state.rows[key] ?? {};
    const signs = Object.entries({ cause: causes.includes("x") && "◆", cut: marks.includes("c") && "▼" });
    const painted = `${key} ${signs}`;
    if (tr.painted === painted) return;
    Object.assign(tr, { painted, className: `${kind}-row ${figure ? `of-${figure}` : ""}` });
    tr.dataset.key = key;
    const head = tr.firstChild;
    head.title = kind === "unit" ? key : "";
    if (kind === "unit") {
      const shown = signs.filter(([, sign]) => sign);
      const flag = ([name, textContent]) => make("span", { className: `sign ${name}`, role: "img", ariaLabel: say(name), textContent });
      return head.replaceChildren(key, ...shown.map(flag), make("small", { textContent: note }));
    }
    const isFirst = kind === "total" && figure === TOTALS[0];
    const whose = make("b", { className: isFirst ? "" : "visually-hidden", textContent: `${title ?? this.lines[row].of} ` });
    head.replaceChildren(whose, say(kind === "detail" && figure === "sale" ? "ownSale" : figure));
  }

  paintCell(td, row, column) {
    const { text, below = "", look, state = "" } = this.lines[row].kind === "unit" ? this.#ofUnit(row, column) : this.#ofThin(row, column);
    const className = [...look, text.length > ROOM && "long"].filter(Boolean).join(" ");
    const locked = String(!this.isOpen(row, column));
    const painted = [text, below, className, state, locked].join("|");
    if (td.painted === painted || td.lastChild?.nodeName === "INPUT") return;
    Object.assign(td, { painted, className, textContent: text, ariaReadOnly: locked });
    if (below) td.append(make("small", { textContent: below }));
    if (look.includes("cause")) td.lastChild.dataset.cause = say("cause");
    if (state) td.dataset.state = state;
    else delete td.dataset.state;
  }

  #values(row, column) {
    const { figures } = this;
    const { kind, figure } = this.lines[row];
    return this.places(row, column).map((place) => {
      if (kind === "unit") return figures.ofUnit(place).shownKw;
      const kw = kind === "total" ? figures.total(figure, place) : figures.given(figure, place);
      // An hour that has begun to close still shows the trouble in its open periods.
      return kw ?? (this.span > 1 && figures.state.checked[(column + 1) * this.span - 1] ? 0 : null);
    });
  }

  #format(values) {
    return (values.some((kw) => kw !== values[0]) ? "≈" : "") + this.numbers.format(mean(values));
  }

  #ofThin(row, column) {
    const { figure } = this.lines[row];
    const values = this.#values(row, column);
    const isTrouble = ["excess", "balance"].includes(figure) && values.some(Boolean);
    return { text: this.#format(values), look: [isTrouble && figure] };
  }

  #ofUnit(row, column) {
    const { draft, figures, numbers } = this;
    const places = this.places(row, column);
    const periods = places.map((place) => figures.ofUnit(place));
    const state = STATES.find((each) => periods.some((period) => period.state === each));
    const mark = MARKS.find((each) => periods.some((period) => period.mark === each));
    const isCause = periods.some((period) => period.isCause);
    const starts = periods.map((period) => period.kw);

    let text = periods.find(({ cell }) => cell?.fault)?.cell.text ?? this.#format(starts);
    if (periods.every((period) => period.shownKw === null && !period.cell?.fault)) text = "–";
    let below = state === "revoked" ? say("revoked") : "";
    if (mark === "missing") below ||= say(mark);
    else if (mark) below = `${mark === "cut" ? "▼" : "▲"} ${numbers.format(mean(periods.map((period) => period.finalKw ?? period.kw)))}`;
    else if (isCause && !below) {
      const beyondKw = mean(places.map((place, at) => starts[at] - figures.given("sale", place)));
      below = (beyondKw > 0 ? "+" : "") + numbers.format(beyondKw);
    } else if (state === "edited" && draft.isProposal) {
      below = say("was", { value: numbers.format(mean(places.map((place) => draft.stands(place)))) || "–" });
    }
    if (state === "conflict") below = `≠ ${numbers.format(mean(places.map((place) => draft.stands(place)))) || "–"}`;
    return { text, below, state, look: [periods.every((period) => period.isImplicit) && "implicit", mark, isCause && "cause"] };
  }
}
