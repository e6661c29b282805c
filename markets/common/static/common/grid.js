// A table that is worked like a spreadsheet: cursor, selection, editor and clipboard.
//
// It keeps no values. Rows and columns count the body's `td`s from 0, and its `owner` answers:
//   text(row, column)      what the editor and the clipboard get
//   isLocked(row, column)
//   write(entries, remark) each `{row, column, text}`, of one gesture; some may be locked
//   numbers(row, column)   the cell's `Numbers`
//   paste(block, at, text) `block` is the clipboard's rows of cells, `at` the selection's corner
//   passesOver(row)        optional: a pasted block has no line for it, so a copied one has none
//   draw(row)              optional, where `cells` has holes: the cursor needs this row
//   undo()
//   moved(row, column)

import { blockOf, clarify } from "./paste.js";

const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const PAGE = 8;
const clamp = (value, count) => Math.max(0, Math.min(count - 1, value));

function shapeOf(table) {
  const cells = [...table.querySelectorAll("tbody tr")].map((tr) => [...tr.querySelectorAll("td")]);
  return { cells, width: cells[0].length };
}

export class Grid {
  cursor = { row: 0, column: 0 };
  #anchor = this.cursor;
  #marked = new Set();
  #editor = null;

  // A sheet that draws only the rows in view gives its `shape`, as for `reshape`.
  constructor(table, owner, shape = shapeOf(table)) {
    this.table = table;
    this.owner = owner;
    this.reshape(shape);
    table.addEventListener("keydown", (event) => this.#key(event));
    table.addEventListener("mousedown", (event) => this.#press(event));
    table.addEventListener("mouseover", ({ target, buttons }) => {
      const at = buttons === 1 && !this.#editor && this.#placeOf(target);
      if (at) this.moveTo(at.row, at.column, { extend: true });
    });
    // Outside an input, browsers send these to the document's body.
    for (const type of ["copy", "paste"]) {
      document.addEventListener(type, (event) => {
        if (table.contains(document.activeElement)) this.#clipboard(event);
      });
    }
  }

  get isEditing() {
    return this.#editor !== null;
  }

  get selection() {
    const span = (axis) => [this.#anchor[axis], this.cursor[axis]].sort((a, b) => a - b);
    const [[top, bottom], [left, right]] = [span("row"), span("column")];
    return { top, bottom, left, right };
  }

  get selected() {
    return this.#places(this.selection);
  }

  // `cells` has each row's `td`s, and a hole for a row that isn't drawn.
  reshape({ cells, width }) {
    Object.assign(this, { cells, width });
  }

  moveTo(row, column, { extend = false, focus = true } = {}) {
    this.commit();
    const before = this.#current;
    this.cursor = { row: clamp(row, this.cells.length), column: clamp(column, this.width) };
    if (!extend) this.#anchor = this.cursor;
    this.owner.draw?.(this.cursor.row);
    this.markSelection();
    this.#current.tabIndex = 0;
    if (focus) this.focus();
    if (before !== this.#current) before?.removeAttribute("tabindex");
    this.owner.moved(this.cursor.row, this.cursor.column);
  }

  focus() {
    this.#current.focus({ preventScroll: true });
    this.#current.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  markSelection() {
    const { top, bottom, left, right } = this.selection;
    const cells = new Set(this.cells.slice(top, bottom + 1).flatMap((row) => row.slice(left, right + 1)));
    for (const cell of this.#marked) if (!cells.has(cell)) cell.ariaSelected = null;
    for (const cell of cells) if (!this.#marked.has(cell)) cell.ariaSelected = "true";
    this.#marked = cells;
  }

  // Each selected row's first value, across the selection; from one column, to the row's end.
  fillRight() {
    const area = this.selection;
    const right = area.right > area.left ? area.right : this.width - 1;
    const sources = [];
    this.#write({ ...area, left: area.left + 1, right }, (row) => (sources[row] ??= this.owner.text(row, area.left)));
  }

  // Hands the owner what was typed or pasted, once nothing in it can be read two ways.
  enter(entries, { isPasted = false, remark = "" } = {}) {
    const numbersOf = ({ row, column }) => (this.owner.isLocked(row, column) ? null : this.owner.numbers(row, column));
    const cells = entries.map((entry) => ({ ...entry, numbers: numbersOf(entry) }));
    clarify(cells, (plain) => this.owner.write(plain, remark), { offersRounding: isPasted });
  }

  clear() {
    this.#write(this.selection, () => "");
  }

  commit({ keep = true } = {}) {
    const editor = this.#editor;
    if (!editor) return;
    this.#editor = null;
    if (document.activeElement === editor) this.#current.focus({ preventScroll: true });
    editor.remove();
    if (keep && editor.value !== editor.defaultValue) this.#write(this.selection, () => editor.value);
  }

  get #current() {
    return this.cells[this.cursor.row]?.[this.cursor.column];
  }

  #selectAll() {
    this.#anchor = { row: this.cells.length - 1, column: this.width - 1 };
    this.moveTo(0, 0, { extend: true });
  }

  #placeOf(target) {
    const cell = target.closest("tbody td");
    const row = cell ? this.cells.findIndex((cells) => cells?.includes(cell)) : -1;
    return row < 0 ? null : { row, column: this.cells[row].indexOf(cell) };
  }

  #places({ top, bottom, left, right }) {
    const places = [];
    for (let row = top; row <= bottom; row++) {
      for (let column = left; column <= right; column++) places.push({ row, column });
    }
    return places;
  }

  #write(area, textOf, options) {
    this.enter(this.#places(area).map((at) => ({ ...at, text: textOf(at.row) })), options);
  }

  #edit(typed) {
    const { row, column } = this.cursor;
    if (this.owner.isLocked(row, column)) return;
    const editor = (this.#editor = document.createElement("input"));
    editor.ariaLabel = this.table.dataset.editorLabel;
    editor.autocomplete = "off";
    editor.defaultValue = typed ? "" : this.owner.text(row, column);
    editor.value = typed ?? editor.defaultValue;
    editor.dataset.mode = typed ? "enter" : "amend";
    editor.addEventListener("blur", () => this.commit());
    this.#current.append(editor);
    editor.focus();
    editor.setSelectionRange(editor.value.length, editor.value.length);
  }

  #press(event) {
    const at = event.button === 0 && event.target !== this.#editor && this.#placeOf(event.target);
    if (!at) return;
    event.preventDefault();
    const again = this.cells[at.row][at.column] === document.activeElement && !event.shiftKey;
    this.moveTo(at.row, at.column, { extend: event.shiftKey });
    if (again) this.#edit();
  }

  #key(event) {
    if (!event.target.closest("td") || event.altKey || event.isComposing) return;
    const action = this.#editor ? this.#editorAction(event) : this.#cursorAction(event);
    if (!action) return;
    event.preventDefault();
    action();
  }

  #step([down, right], options) {
    return () => this.moveTo(this.cursor.row + down, this.cursor.column + right, options);
  }

  #editorAction({ key, shiftKey }) {
    const way = shiftKey ? -1 : 1;
    if (key === "Escape") return () => this.commit({ keep: false });
    if (key === "Enter") return this.#step([way, 0]);
    if (key === "Tab") return this.#step([0, way]);
    return this.#editor.dataset.mode === "enter" && key in STEPS && this.#step(STEPS[key]);
  }

  #cursorAction({ key, shiftKey: extend, ctrlKey, metaKey }) {
    const control = ctrlKey || metaKey;
    const far = this.width + this.cells.length;
    const jumps = { Home: [0, -far], End: [0, far], PageUp: [0, -PAGE], PageDown: [0, PAGE] };
    const step = STEPS[key]?.map((size) => size * (control ? far : 1)) ?? jumps[key];
    if (step) return this.#step(step, { extend });
    if (control) {
      // With Shift, Ctrl+R stays the browser's.
      return !extend && { a: () => this.#selectAll(), r: () => this.fillRight(), z: () => this.owner.undo() }[key];
    }
    if (key === "Enter" || key === "F2") return () => this.#edit();
    if (key === "Delete" || key === "Backspace") return () => this.clear();
    return key.length === 1 && key !== " " && (() => this.#edit(key));
  }

  #clipboard(event) {
    const { top, bottom, left, right } = this.selection;
    if (event.type === "copy") {
      if (this.#editor) return;
      const line = (row) =>
        this.#places({ top: row, bottom: row, left, right }).map((at) => this.owner.text(row, at.column));
      const rows = Array.from({ length: bottom - top + 1 }, (_, at) => top + at);
      const open = rows.filter((row) => !this.owner.passesOver?.(row));
      const lines = (open.length ? open : rows).map((row) => line(row).join("\t"));
      event.clipboardData.setData("text/plain", lines.join("\n"));
      return event.preventDefault();
    }
    const text = event.clipboardData.getData("text/plain");
    const block = blockOf(text);
    const isSingle = block.length === 1 && block[0].length === 1;
    if (!text.trim() || (isSingle && this.#editor)) return;
    event.preventDefault();
    this.commit({ keep: false });
    if (isSingle) this.#write(this.selection, () => block[0][0], { isPasted: true });
    else this.owner.paste(block, { row: top, column: left }, text);
  }
}
