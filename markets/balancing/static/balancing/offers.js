// The offer grid of one unit: a row per figure of an offer, a column per hour.
// It sends the hours that changed, whole, as the table that an upload would hold.

import { Edits } from "../common/edits.js";
import { Grid } from "../common/grid.js";
import { Numbers } from "../common/numbers.js";
import { entriesOf } from "../common/paste.js";
import { send } from "../common/sending.js";

const HEADER = "unit,period,scope,purpose,quantity_mw,price";
const LARGEST = 10 ** 12;
const FIELDS = { quantity_mw: "quantity", price: "price" };
const byId = (id) => document.getElementById(id);

class Offers {
  // What the server has said of a cell or, without a `row`, of a whole hour.
  #marks = [];
  #isBusy = false;

  // `earlier` is the grid that this one replaces on the page. Its unsent changes carry over.
  constructor(root, earlier) {
    this.root = root;
    this.words = root.dataset;
    const table = root.querySelector("table");
    this.heads = [...table.tHead.rows[0].cells].slice(1);
    this.rows = [...table.tBodies[0].rows].map(({ dataset }) => ({
      ...dataset,
      numbers: new Numbers(root.dataset.decimalMark, Number(dataset.decimals), LARGEST),
    }));
    const state = JSON.parse(byId("offer-state").textContent);
    this.edits = earlier?.root.dataset.url === root.dataset.url ? earlier.edits : new Edits(state);
    this.grid = new Grid(table, this);
    this.#rebase(state);
    this.grid.moveTo(0, Math.max(0, state.periods.findIndex((hour) => hour.isOpen)), { focus: false });
    this.#paint();

    const commands = {
      fill: () => this.grid.fillRight(),
      undo: () => this.undo(),
      discard: () => this.#change(() => this.edits.discard()),
      send: () => this.#send(),
    };
    root.addEventListener("click", ({ target }) => {
      const command = target.closest("[data-command]")?.dataset.command;
      if (!command) return;
      this.grid.commit();
      commands[command]();
    });
  }

  text(row, column) {
    const cell = this.edits.cell(column, row);
    return cell.text ?? this.rows[row].numbers.bare(cell.value);
  }

  isLocked(row, column) {
    return this.#isBusy || !this.edits.periods[column].isOpen;
  }

  numbers(row) {
    return this.rows[row].numbers;
  }

  write(entries) {
    const open = entries.filter(({ row, column }) => !this.isLocked(row, column));
    if (!open.length) return;
    const notation = this.rows[0].numbers.settle(open.map(({ text }) => text));
    if (!notation) return this.#tell(this.words.doubtful);
    const read = ({ row, column, text }) => ({ at: column, field: row, parsed: this.rows[row].numbers.parse(text, notation.mark) });
    // The other marks stay, as a list of what is still to mend.
    const isMended = (mark) => open.some(({ row, column }) => mark.column === column && (mark.row ?? row) === row);
    this.#change(() => this.edits.write(open.map(read)), this.#marks.filter((mark) => !isMended(mark)));
  }

  paste(block, at) {
    const widest = Math.max(...block.map((cells) => cells.length));
    if (at.row + block.length > this.rows.length || at.column + widest > this.grid.width) {
      return this.#tell(this.words.tooLarge);
    }
    this.grid.enter(entriesOf(block, at), { isPasted: true });
  }

  undo() {
    this.#change(() => this.edits.undo());
  }

  moved(row, column) {
    const { standIn, isOpen } = this.edits.periods[column];
    const standsIn = standIn && isOpen && !this.edits.changed.includes(column);
    byId("offer-why").textContent = this.#markAt(row, column)?.why ?? (standsIn ? this.words.standsIn.replace("{source}", standIn) : "");
  }

  #change(apply, marks = []) {
    if (this.#isBusy) return;
    apply();
    this.#marks = marks;
    this.#paint();
  }

  #markAt(row, column) {
    return this.#marks.find((mark) => mark.column === column && (mark.row ?? row) === row);
  }

  // In an hour with unsent changes, marks the figures that a colleague has changed.
  #rebase(state) {
    const before = this.edits.periods;
    for (const column of this.edits.rebase(state)) {
      const theirs = this.edits.periods[column].values;
      this.rows.forEach(({ numbers }, row) => {
        if (theirs[row] === before[column].values[row]) return;
        const why = `${this.words.theirs} ${numbers.format(theirs[row]) || "–"}`;
        this.#marks.push({ row, column, state: "conflict", why });
      });
    }
  }

  #paint() {
    const { changed, periods, canUndo } = this.edits;
    let isUnreadable = false;
    periods.forEach(({ standIn, isOpen }, column) => {
      const standsIn = Boolean(standIn) && !changed.includes(column);
      this.heads[column].classList.toggle("closed", !isOpen);
      this.heads[column].querySelector(".source").textContent = standsIn ? standIn : "";
      this.rows.forEach(({ numbers }, row) => {
        const { value, text, fault, edited } = this.edits.cell(column, row);
        const td = this.grid.cells[row][column];
        const state = fault ? "invalid" : (this.#markAt(row, column)?.state ?? (edited && "edited"));
        Object.assign(td, { textContent: text ?? numbers.format(value), ariaReadOnly: isOpen ? null : "true" });
        td.classList.toggle("implicit", standsIn);
        if (state) td.dataset.state = state;
        else delete td.dataset.state;
        isUnreadable ||= Boolean(fault);
      });
    });
    const has = (state) => this.#marks.some((mark) => mark.state === state);
    const notes = [isUnreadable && "unreadable", has("conflict") && "conflict", has("invalid") && "refused"];
    this.#tell(notes.filter(Boolean).map((name) => this.words[name]).join(" "));
    this.moved(this.grid.cursor.row, this.grid.cursor.column);
    const usable = { undo: canUndo, discard: changed.length, send: changed.length && !isUnreadable };
    for (const [command, isUsable] of Object.entries(usable)) {
      this.root.querySelector(`[data-command=${command}]`)?.toggleAttribute("disabled", this.#isBusy || !isUsable);
    }
  }

  #tell(text) {
    Object.assign(byId("offer-message"), { textContent: text, hidden: !text });
  }

  // An hour left empty becomes a line without a step, which withdraws its offer.
  #linesOf(column) {
    const steps = {};
    this.rows.forEach(({ step, field, numbers }, row) => {
      const { value } = this.edits.cell(column, row);
      if (value !== null) (steps[step] ??= {})[field] = numbers.plain(value);
    });
    const lines = Object.entries(steps).map(([step, figures]) => ({ column, step, ...figures }));
    return lines.length ? lines : [{ column, step: "," }];
  }

  // On the figure that the fault names, or else on its step, or else on its whole hour.
  #marksOf(fault, line) {
    const mark = { column: line.column, state: "invalid", why: fault.why };
    const field = FIELDS[fault.column] ?? fault.field;
    const step = fault.step ?? (field && line.step);
    const isMeant = (row) => this.rows[row].step === step && (!field || this.rows[row].field === field);
    const rows = [...this.rows.keys()].filter(isMeant);
    return rows.length ? rows.map((row) => ({ ...mark, row })) : [mark];
  }

  async #send() {
    if (this.#isBusy) return;
    const lines = this.edits.changed.flatMap((column) => this.#linesOf(column));
    const unit = `"${this.root.dataset.unit.replaceAll('"', '""')}"`;
    const cells = [HEADER, ...lines.map(({ column, step, quantity, price }) => [unit, column + 1, step, quantity, price].join())];
    this.#isBusy = true;
    this.#paint();
    const answer = (await send(this.root.dataset.url, { cells: cells.join("\n"), seen: this.edits.seen }))?.data;
    this.#isBusy = false;
    if (answer) this.#take(answer, lines);
    this.#paint();
    const [first] = this.#marks;
    if (answer && first) this.grid.moveTo(first.row ?? 0, first.column);
    else if (answer) byId("offer-report").firstElementChild.focus();
  }

  #take(answer, lines) {
    // The table's first line is its header.
    const placed = answer.faults.filter(({ row, code }) => lines[row - 2] && code !== "changed_meanwhile");
    this.#marks = placed.flatMap((fault) => this.#marksOf(fault, lines[fault.row - 2]));
    if (answer.stored) this.edits.sent(answer);
    else this.#rebase(answer);
    byId("offer-report").innerHTML = answer.report.replace(" autofocus", "");
    htmx.trigger(document.body, "offers-sent");
  }
}

let offers = null;
function start() {
  const root = byId("offer-grid");
  offers = root && new Offers(root, offers);
}

start();
document.addEventListener("redrawn", start);
addEventListener("beforeunload", (event) => {
  offers?.grid.commit();
  if (offers?.edits.changed.length) event.preventDefault();
});
