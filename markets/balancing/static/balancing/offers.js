// The offer grid of one unit: a row per figure of an offer, a column per hour.
// It sends the hours that changed, whole, as the table that an upload would hold.

import { Grid } from "../common/grid.js";
import { Numbers } from "../common/numbers.js";

const HEADER = "unit,period,scope,purpose,quantity_mw,price";
const LARGEST = 10 ** 12;

class Offers {
  #history = [];

  constructor(form) {
    this.form = form;
    this.table = form.querySelector("table");
    this.rows = [...this.table.tBodies[0].rows].map(({ dataset }) => ({
      ...dataset,
      numbers: new Numbers(form.dataset.decimalMark, Number(dataset.decimals), LARGEST),
    }));
    this.grid = new Grid(this.table, this);
    this.#take(this.table);
    const firstOpen = this.grid.cells[0].findIndex((_, column) => !this.isLocked(0, column));
    this.grid.moveTo(0, Math.max(0, firstOpen), { focus: false });

    form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.#send();
    });
    form.elements.fill?.addEventListener("click", () => this.grid.fillRight());
    form.elements.undo?.addEventListener("click", () => this.undo());
    addEventListener("beforeunload", (event) => this.#changedHours.length && event.preventDefault());
  }

  text(row, column) {
    const entry = this.entries[row][column];
    return entry.fault ? entry.text : this.rows[row].numbers.bare(entry.value);
  }

  isLocked(row, column) {
    return this.grid.cells[row][column].ariaReadOnly === "true";
  }

  write(entries) {
    const open = entries.filter(({ row, column }) => this.entries[row]?.[column] && !this.isLocked(row, column));
    const notation = this.rows[0].numbers.settle(open.map(({ text }) => text));
    if (!notation || notation.doubtful) return this.#tell(this.form.dataset.doubtful);
    this.#history.push(structuredClone(this.entries));
    for (const { row, column, text } of open) {
      this.entries[row][column] = this.rows[row].numbers.parse(text, notation.mark);
    }
    this.#paint();
  }

  paste(block, at) {
    if (at.row + block.length > this.rows.length || at.column + block[0].length > this.grid.width) {
      return this.#tell(this.form.dataset.tooLarge);
    }
    const line = (cells, down) => cells.map((text, right) => ({ row: at.row + down, column: at.column + right, text }));
    this.write(block.flatMap(line));
  }

  undo() {
    this.entries = this.#history.pop() ?? this.entries;
    this.#paint();
  }

  moved() {}

  // What the server holds, from its own rendering of the table.
  #take(table) {
    this.standing = [...table.tBodies[0].rows].map((tr, row) =>
      [...tr.querySelectorAll("td")].map((td, column) => {
        this.grid.cells[row][column].ariaReadOnly = td.getAttribute("aria-readonly");
        return this.rows[row].numbers.parse(td.dataset.value, ".").value;
      }),
    );
    this.table.tHead.innerHTML = table.tHead.innerHTML;
    this.entries = this.standing.map((values) => values.map((value) => ({ value })));
    this.#history = [];
    this.#paint();
  }

  #state(row, column) {
    const entry = this.entries[row][column];
    if (entry.fault) return "invalid";
    return entry.value === this.standing[row][column] ? null : "edited";
  }

  get #changedHours() {
    return [...this.entries[0].keys()].filter((column) => this.rows.some((_, row) => this.#state(row, column)));
  }

  #paint() {
    this.grid.cells.forEach((cells, row) =>
      cells.forEach((cell, column) => {
        const entry = this.entries[row][column];
        const state = this.#state(row, column);
        cell.textContent = entry.fault ? entry.text : this.rows[row].numbers.format(entry.value);
        if (state) cell.dataset.state = state;
        else delete cell.dataset.state;
      }),
    );
    const isUnreadable = this.entries.flat().some((entry) => entry.fault);
    this.#tell(isUnreadable ? this.form.dataset.unreadable : "");
    if (this.form.elements.send) this.form.elements.send.disabled = isUnreadable || !this.#changedHours.length;
  }

  #tell(text) {
    const note = this.form.querySelector(".sheet-notes .note");
    note.textContent = text;
    note.hidden = !text;
  }

  // An hour left empty becomes a row without a scope, which withdraws its offer.
  #linesOf(column) {
    const steps = {};
    this.rows.forEach(({ step, field, numbers }, row) => {
      const { value } = this.entries[row][column];
      if (value !== null) (steps[step] ??= {})[field] = numbers.plain(value);
    });
    const lines = Object.entries(steps).map(([step, { quantity, price }]) => [step, quantity, price].join());
    return (lines.length ? lines : [",,,"]).map((line) => `${this.form.dataset.unit},${column + 1},${line}`);
  }

  async #send() {
    this.grid.commit();
    const body = new FormData(this.form);
    body.set("cells", [HEADER, ...this.#changedHours.flatMap((column) => this.#linesOf(column))].join("\n"));
    this.form.inert = true;
    try {
      const response = await fetch(location.href, { method: "POST", body });
      const page = new DOMParser().parseFromString(await response.text(), "text/html");
      const answer = page.querySelector(".acknowledgement, .upload .note.bad");
      if (!answer) throw new Error(response.statusText);
      document.getElementById("offer-report").replaceChildren(answer);
      answer.focus();
      const sheet = page.getElementById("offer-grid");
      if (!("stored" in sheet.dataset)) return;
      this.#take(sheet.querySelector("table"));
      for (const id of ["offer-corrections", "table"]) {
        document.getElementById(id).replaceWith(page.getElementById(id));
        htmx.process(document.getElementById(id));
      }
    } catch {
      document.getElementById("trouble").hidden = false;
    } finally {
      this.form.inert = false;
    }
  }
}

const form = document.getElementById("offer-grid");
if (form) new Offers(form);
