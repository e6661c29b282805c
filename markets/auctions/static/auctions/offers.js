// The grid of offers. It posts the changed periods as a table, just as a file would come.

import { Grid } from "../common/grid.js";
import { Numbers } from "../common/numbers.js";
import { entriesOf } from "../common/paste.js";
import { ask, send } from "../common/sending.js";
import { Steps } from "./steps.js";

const byId = (id) => document.getElementById(id);
const root = byId("offer-grid");
const settings = root.dataset;
const words = byId("offer-words").dataset;
const steps = new Steps(JSON.parse(byId("offer-state").textContent));
const megawatts = new Numbers(settings.decimalMark, 3, Number(settings.maxKw));
const euros = new Numbers(settings.decimalMark, 2, Number(settings.maxCents));
const numbersOf = (column) => (column % 2 ? euros : megawatts);
// What the server has said of single cells or whole rows, until the next change.
let marks = [];
// The periods as they would be, until the next change.
let previewed = null;
let isBusy = false;

const grid = new Grid(root.querySelector("table"), {
  isLocked: (row, column) => isBusy || !settings.editable || column >= steps.width,
  text(row, column) {
    if (column >= steps.width) return grid.cells[row][column].textContent;
    const cell = steps.cell(row, column);
    return cell.text ?? numbersOf(column).bare(cell.value);
  },
  numbers: (row, column) => numbersOf(column),
  write(entries) {
    const open = entries.filter(({ row, column }) => !this.isLocked(row, column));
    if (!open.length) return;
    const notation = megawatts.settle(open.map(({ text }) => text));
    if (!notation) return say(words.twoMarks);
    steps.write(open.map(({ row, column, text }) => ({ at: row, field: column, parsed: numbersOf(column).parse(text, notation.mark) })));
    changed();
  },
  paste(block, at) {
    const widest = Math.max(...block.map((cells) => cells.length));
    if (at.row + block.length > grid.cells.length || at.column + widest > steps.width) return say(words.tooWide);
    grid.enter(entriesOf(block, at), { isPasted: true });
  },
  undo() {
    if (isBusy) return;
    steps.undo();
    changed();
  },
  moved: explain,
});

function say(text, tone = "warn") {
  Object.assign(byId("offer-message"), { textContent: text, hidden: !text, className: `note ${tone}` });
}

function changed(message = "") {
  marks = [];
  previewed = null;
  say(message);
  paint();
}

function explain(row, column) {
  const fault = column < steps.width && steps.faultAt(row, column);
  byId("offer-why").textContent = words[fault] ?? markAt(row, column)?.why ?? checksOf(row, steps.changed).why;
}

function checksOf(row, changedRows) {
  if (previewed) return previewed[row];
  return changedRows.includes(row) ? { tone: "quiet", label: words.unsent, why: "" } : steps.periods[row];
}

function markAt(row, column) {
  return marks.find((mark) => mark.row === row && (mark.column ?? column) === column);
}

function paint() {
  const changedRows = steps.changed;
  grid.cells.forEach((cells, row) => {
    for (let column = 0; column < steps.width; column++) {
      const { value, text, edited } = steps.cell(row, column);
      const state = steps.faultAt(row, column) ? "invalid" : (markAt(row, column)?.state ?? (edited && "edited"));
      cells[column].textContent = text ?? (value === null ? "" : numbersOf(column).format(value));
      if (state) cells[column].dataset.state = state;
      else delete cells[column].dataset.state;
    }
    const { tone, label } = checksOf(row, changedRows);
    const badge = Object.assign(document.createElement("span"), { className: `badge ${tone}`, textContent: label });
    cells.at(-1).replaceChildren(...(label ? [badge] : []));
  });
  explain(grid.cursor.row, grid.cursor.column);
  if (!settings.editable) return;
  byId("offer-count").textContent = changedRows.length ? `${words.count} ${changedRows.length}` : "";
  for (const button of root.querySelectorAll("[data-needs-changes]")) button.disabled = isBusy || !changedRows.length;
  byId("offer-undo").disabled = isBusy || !steps.canUndo;
}

// Posts the changed periods, and marks the cells that the server refuses.
async function post(request, more) {
  const offers = steps.offers();
  const header = ["portfolio", "side", "minutes", "predefined", "period", "quantity_mw", "price"];
  const shared = header.slice(0, 4).map((name) => settings[name]);
  const lines = offers.map(({ row, kw, cents }) => [...shared, steps.periods[row].period, megawatts.plain(kw), euros.plain(cents)]);
  const cells = [header, ...lines].map((line) => line.join("\t")).join("\n");
  const answer = (await request(settings.url, { cells, ...more }))?.data;
  if (!answer) return null;
  // The table's first line is its header.
  marks = answer.faults.flatMap(({ row, column, why }) => {
    const offer = offers[row - 2];
    return offer ? [{ row: offer.row, column: offer.column + (column === "price"), state: "invalid", why }] : [];
  });
  say(answer.faults.length ? `${words.refused} ${answer.faults[0].why}` : answer.notes);
  if (marks.length) grid.moveTo(marks[0].row, marks[0].column);
  return answer;
}

async function preview() {
  const answer = await post(ask, { preview: "yes" });
  previewed = answer && !answer.faults.length ? answer.periods : null;
}

function showConflicts(rows) {
  if (!rows.length) return;
  marks = rows.map((row) => ({ row, state: "conflict", why: `${words.theirs} ${steps.periods[row].summary}` }));
  say(words.conflict);
  grid.moveTo(rows[0], 0);
}

async function store() {
  const answer = await post(send, { seen: steps.seen });
  if (!answer) return;
  byId("offer-report").innerHTML = answer.report.replace(" autofocus", "");
  byId("offer-warning").innerHTML = answer.warning;
  previewed = null;
  if (!answer.stored) return showConflicts(steps.rebase(answer));
  steps.sent(answer);
  say(`${words.stored} ${answer.notes}`.trim(), answer.notes ? "warn" : "good");
}

async function withServer(request) {
  const invalid = steps.firstFault;
  if (invalid) {
    say(words.correct);
    return grid.moveTo(invalid.row, invalid.column);
  }
  isBusy = true;
  paint();
  await request();
  isBusy = false;
  paint();
}

const COMMANDS = {
  // The selection's first row, down the selection; from one row, to the last period.
  fill() {
    const { top, bottom, left, right } = grid.selection;
    const entries = [];
    for (let row = top + 1; row <= (bottom > top ? bottom : grid.cells.length - 1); row++) {
      for (let column = left; column <= right; column++) entries.push({ row, column, text: grid.owner.text(top, column) });
    }
    grid.owner.write(entries);
  },
  revoke() {
    const { top, bottom } = grid.selection;
    const rows = grid.cells.map((cells, row) => cells.map((_, column) => ({ row, column, text: "" })));
    grid.owner.write(rows.slice(top, bottom + 1).flat());
  },
  undo: () => grid.owner.undo(),
  discard() {
    steps.discard();
    changed();
  },
  preview: () => withServer(preview),
  send: () => withServer(store),
};

root.addEventListener("click", ({ target }) => {
  const command = target.closest("[data-command]")?.dataset.command;
  if (!command) return;
  grid.commit();
  COMMANDS[command]();
});
window.addEventListener("beforeunload", (event) => steps.changed.length && event.preventDefault());

grid.moveTo(0, 0, { focus: false });
paint();
