// Shows the server's figures and the draft: the cells, the cursor's facts, and what blocks sending.

const LISTED = 3;
const part = (name) => document.getElementById(`grid-${name}`);

// The page's texts come translated, with `{name}` for their facts.
export function say(name, facts = {}) {
  return part("words").dataset[name].replace(/\{(\w+)\}/g, (_, fact) => facts[fact]);
}

export class Painter {
  constructor(draft, numbers) {
    Object.assign(this, { draft, numbers });
    this.lines = [...document.querySelectorAll("#grid-table tbody tr")];
    this.keys = this.lines.map((line) => line.dataset.key);
    this.heads = [...document.querySelectorAll("#grid-table thead [data-gate]")];
    for (const line of this.lines) {
      line.append(...this.heads.map(() => document.createElement("td")));
    }
  }

  place(row, column) {
    return { unit: this.keys[row], period: column + 1 };
  }

  paint(state) {
    this.state = state;
    this.heads.forEach((head, column) => head.classList.toggle("closed", !state.open[column]));
    this.lines.forEach((line, row) => {
      line.querySelectorAll("td").forEach((td, column) => this.#cell(td, row, column));
    });
    this.#obstacles();
  }

  // The cell's figure: typed, registered or implicit. Null where it shows none.
  shownKw(row, column) {
    const place = this.place(row, column);
    const cell = this.draft.get(place);
    if (cell) return cell.kw ?? null;
    if (this.#figure(row, column, "marks") === "missing") return null;
    return this.draft.stands(place) ?? this.#figure(row, column, "start");
  }

  #figure(row, column, name) {
    return this.state.rows[this.keys[row]]?.[name]?.[column] ?? null;
  }

  #cell(td, row, column) {
    const { draft, numbers } = this;
    const place = this.place(row, column);
    const cell = draft.get(place);
    const kw = cell ? cell.kw : draft.stands(place);
    const state = cell ? draft.stateOf(cell) : draft.movedFrom(place) !== undefined && "moved";
    const mark = this.#figure(row, column, "marks");
    const start = this.#figure(row, column, "start");
    // Until the preview has caught up, its figures are for another value.
    const isCurrent = !cell || (kw === null ? state === "revoked" : kw === start);

    let text = cell?.fault ? cell.text : numbers.format(kw ?? start);
    let below = "";
    if (state === "revoked") [text, below] = ["–", say("revoked")];
    if (mark === "missing" && !cell) text = "–";
    if (isCurrent && (mark === "cut" || mark === "stretched")) {
      below = `${mark === "cut" ? "▼" : "▲"} ${numbers.format(this.#figure(row, column, "final"))}`;
    } else if (isCurrent && mark) below ||= say(mark);
    if (state === "conflict") below = `≠ ${numbers.format(draft.stands(place)) || "–"}`;

    const look = [kw === null && !cell && place.unit in draft.standing && "implicit", isCurrent && mark];
    const className = look.filter(Boolean).join(" ");
    const locked = String(!draft.isOpen(place));
    const painted = [text, below, className, state, locked].join("|");
    if (td.painted === painted || td.querySelector("input")) return;
    Object.assign(td, { painted, className, textContent: text, ariaReadOnly: locked });
    if (below) td.append(Object.assign(document.createElement("small"), { textContent: below }));
    if (state) td.dataset.state = state;
    else delete td.dataset.state;
  }

  inspect(row, column) {
    const { draft } = this;
    const place = this.place(row, column);
    const mw = (kw) => (kw === null ? "–" : `${this.numbers.format(kw)} MW`);
    const figure = (name) => this.#figure(row, column, name);
    const { time, gate } = this.heads[column].dataset;
    const facts = {
      name: this.lines[row].dataset.name,
      period: `${place.period} · ${time}`,
      gate,
      standing: mw(draft.stands(place)),
      position: mw(figure("position")),
      margins: figure("min") === null ? "–" : `${this.numbers.format(figure("min"))} … ${mw(figure("max"))}`,
      final: mw(figure("final")),
    };
    for (const dd of part("facts").querySelectorAll("dd")) dd.textContent = facts[dd.dataset.fact];

    const cell = draft.get(place);
    const movedFrom = draft.movedFrom(place);
    const words = [
      cell?.fault && say(cell.fault, cell),
      movedFrom !== undefined && say("moved", { before: mw(movedFrom), now: facts.standing }),
      !this.state.open[column] && say("closed"),
      !cell?.fault && this.state.why[place.unit]?.[column],
    ];
    part("why").textContent = words.filter(Boolean).join(" ");
  }

  #obstacles() {
    const { draft, numbers } = this;
    if (!part("send")) return;
    const mw = (kw) => numbers.format(kw) || "–";
    const wording = {
      conflict: (cell) => say("conflict", { theirs: mw(draft.stands(cell)), mine: mw(cell.kw) }),
      invalid: (cell) => say(cell.fault, cell),
      late: (cell) => cell.text ?? `${mw(cell.kw)} MW.`,
    };
    let blocked = false;
    for (const [state, words] of Object.entries(wording)) {
      const cells = draft.inState(state);
      const listed = cells.slice(0, LISTED).map((cell) => `${say("place", cell)} ${words(cell)}`);
      if (cells.length > LISTED) listed.push(say("more", { count: cells.length - LISTED }));
      part(state).hidden = !cells.length;
      part(state).querySelector("span").textContent = listed.join(" ");
      blocked ||= state !== "late" && cells.length > 0;
    }
    const count = draft.cells.length;
    part("count").textContent = count ? say("unsent", { count }) : say("allSent");
    part("count").className = `badge ${count ? "warn" : "quiet"}`;
    part("unsaved").hidden = draft.isSaved || !count;
    part("send").disabled = blocked || !draft.inState("edited", "revoked").length;
    part("discard").disabled = !count;
    part("undo").disabled = !draft.canUndo;
  }
}
