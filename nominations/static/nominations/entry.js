// Turns what is typed and pasted into the draft's cells. It is the owner that `Grid` asks.

import { Paste } from "./paste.js";
import { say } from "./words.js";

export class Entry {
  constructor(page) {
    this.page = page;
  }

  text(row, column) {
    const { draft, numbers, painter } = this.page;
    const [place] = painter.places(row, column);
    return (painter.lines[row].kind === "unit" && draft.get(place)?.text) || numbers.bare(painter.shownKw(row, column));
  }

  isLocked(row, column) {
    return this.page.isBusy || !this.page.painter.isOpen(row, column);
  }

  write(entries, remark) {
    const { draft, numbers, painter } = this.page;
    const notation = numbers.settle(entries.map((entry) => entry.text));
    if (!notation) return this.page.tell(say("bothMarks"));
    const cells = [];
    let locked = 0;
    for (const { row, column, text } of entries) {
      if (painter.lines[row].kind !== "unit") continue;
      const { value, ...trouble } = numbers.parse(text, notation.mark);
      for (const place of painter.places(row, column)) {
        if (draft.isOpen(place)) cells.push({ ...place, kw: value, ...trouble });
        else if (value !== draft.stands(place)) locked++;
      }
    }
    const notes = [locked && say("locked", { count: locked }), remark];
    this.page.tell(notes.filter(Boolean).join(" "));
    if (cells.length) this.page.change(() => draft.set(cells));
  }

  numbers() {
    return this.page.numbers;
  }

  paste(block, at, text) {
    new Paste(this.page).put(block, at, text);
  }

  passesOver(row) {
    return new Paste(this.page).passesOver(row);
  }

  draw(row) {
    this.page.painter.rows.pin(row);
  }

  undo() {
    this.page.change(() => this.page.draft.undo());
  }

  moved(row, column) {
    this.page.inspect(row, column);
  }
}
