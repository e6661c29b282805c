// Where a pasted block goes. Bare numbers start at the cursor; rows that name their unit go to it.

import { choose } from "../common/paste.js";
import { say } from "./words.js";

const HOUR_MINUTES = 60;
const A_DAY = /^\s*(\d{4}-\d\d-\d\d|\d\d?[-/.]\d\d?[-/.]\d{4})\s*$/;
const isWord = (text) => /^\s*\p{L}/u.test(text);
const count = (length, first = 1) => Array.from({ length }, (_, place) => first + place);
const filledWidth = (block) => block.reduce((most, line) => Math.max(most, line.findLastIndex((text) => text.trim()) + 1), 0);

export class Paste {
  constructor(page) {
    this.page = page;
    // Of a column, which may be an hour of periods.
    this.minutes = page.painter.minutes * page.painter.span;
  }

  // The template leaves out the units that the user doesn't nominate, and totals. So does a block.
  passesOver(row) {
    const { draft, painter } = this.page;
    return !draft.editable.has(painter.keys[row]);
  }

  async put(block, at, text) {
    const lines = block.filter((line) => line.some((cell) => cell.trim()));
    const codes = new Set(Object.keys(this.page.draft.standing).map((code) => code.toLowerCase()));
    const leads = (line) => isWord(line[0]) || A_DAY.test(line[0]);
    const isNamed = leads(lines[0]) || lines.every(([first]) => codes.has(first.trim().toLowerCase()));
    if (!isNamed || filledWidth(lines) < 2) return this.#numbers(block, at);
    const header = await this.#headerFor(lines, at, codes);
    if (header) this.page.load({ file: new File([text], "pasted.tsv"), header: header.join("\t") });
  }

  // The reader takes it only if the cells have none of their own.
  async #headerFor(lines, at, codes) {
    const lead = A_DAY.test(lines[0][0]) ? ["day", "unit"] : A_DAY.test(lines[0][1] ?? "") ? ["unit", "day"] : ["unit"];
    const units = lines.map((line) => line[lead.indexOf("unit")]?.trim().toLowerCase());
    const width = filledWidth(lines) - lead.length;
    const isLong = new Set(units).size < units.length || lines[0][lead.length]?.includes(":");
    if (width === 2 && isLong) return [...lead, "period", "nomination_mw"];
    // Rows of the template, and whole days, start at midnight wherever the cursor is.
    const isWholeDay = lead.length > 1 || lines[0].length - lead.length >= (23 * HOUR_MINUTES) / this.minutes;
    const first = isWholeDay ? 1 : at.column + 1;
    const isInHours = this.page.painter.span > 1 && width <= this.#hours;
    const told = isInHours ? "hours" : first === 1 && codes.has(units[0]) ? await this.#hoursOrPeriods(width) : "periods";
    return told && [...lead, ...count(Math.max(width, 1), first).map((number) => (told === "hours" ? `H${number}` : number))];
  }

  #isUnit(row) {
    return this.page.painter.lines[row].kind === "unit";
  }

  get #hours() {
    return (this.page.grid.width * this.minutes) / HOUR_MINUTES;
  }

  #hoursOrPeriods(width) {
    if (width !== this.#hours || this.minutes === HOUR_MINUTES) return "periods";
    return choose("length", { count: width }, ["hours", "periods"]);
  }

  // The row of each line. A spreadsheet's empty row has its tabs; a line without any was put in
  // by hand, and stands for the locked unit that it falls on.
  #rowsFor(block, at) {
    const isSpacer = (line) => line?.length === 1 && !line[0].trim() && filledWidth(block) > 1;
    const rows = [];
    for (let row = at.row; row < this.page.painter.keys.length; row++) {
      if (!this.passesOver(row) || (this.#isUnit(row) && isSpacer(block[rows.length]))) rows.push(row);
    }
    return rows;
  }

  // Empty cells change nothing, as in a file. A block that doesn't fit is not cut short.
  async #numbers(block, at) {
    const { grid, painter } = this.page;
    if (this.passesOver(at.row)) return this.page.tell(say(this.#isUnit(at.row) ? "lockedUnit" : "notUnit", { unit: painter.keys[at.row] }));
    const rows = this.#rowsFor(block, at);
    const isUprightDay = block.length > rows.length && [grid.width, this.#hours].includes(block.length) && at.column === 0;
    if (isUprightDay) block = block[0].map((_, column) => block.map((line) => line[column] ?? ""));
    const [width, columns] = [filledWidth(block), grid.width - at.column];
    if (block.length > rows.length || width > columns) {
      return this.page.tell(say("noFit", { height: block.length, width, rows: rows.length, columns }));
    }
    if (at.column === 0 && width === (24 * HOUR_MINUTES) / this.minutes && width !== grid.width) {
      return this.page.tell(say("ordinaryDay", { width, count: grid.width }));
    }
    const told = at.column === 0 ? await this.#hoursOrPeriods(width) : "periods";
    if (!told) return;
    const each = told === "hours" ? HOUR_MINUTES / this.minutes : 1;
    const entries = block.flatMap((line, down) =>
      line.flatMap((text, right) => count(each, at.column + right * each).map((column) => ({ row: rows[down], column, text }))),
    );
    const taken = new Set(rows);
    const passed = painter.keys.filter((_, row) => row > at.row && row < rows[block.length - 1] && this.#isUnit(row) && !taken.has(row));
    const remark = passed.length ? say("passedOver", { units: passed.join(", ") }) : "";
    grid.enter(entries.filter((entry) => entry.text.trim()), { isPasted: true, remark });
  }
}
