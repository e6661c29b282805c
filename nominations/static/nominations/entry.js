// Turns what is typed and pasted into the draft's cells. It is the owner that `Grid` asks.

import { say } from "./painter.js";

export class Entry {
  constructor(page) {
    this.page = page;
  }

  text(row, column) {
    const { draft, numbers, painter } = this.page;
    return draft.get(painter.place(row, column))?.text ?? numbers.bare(painter.shownKw(row, column));
  }

  isLocked(row, column) {
    return this.page.isBusy || !this.page.draft.isOpen(this.page.painter.place(row, column));
  }

  write(entries) {
    const { draft, numbers, painter } = this.page;
    const notation = numbers.settle(entries.map((entry) => entry.text));
    if (!notation) return this.page.tell(say("bothMarks"));
    const cells = [];
    let locked = 0;
    for (const { row, column, text } of entries) {
      const place = painter.place(row, column);
      const { value, ...trouble } = numbers.parse(text, notation.mark);
      if (!this.isLocked(row, column)) cells.push({ ...place, kw: value, ...trouble });
      else if (value !== draft.stands(place)) locked++;
    }
    const notes = [locked && say("locked", { count: locked }), notation.doubtful && say("doubtful", notation)];
    this.page.tell(notes.filter(Boolean).join(" "));
    if (cells.length) this.page.change(() => draft.set(cells));
  }

  // Empty cells change nothing, as in a file. A block that doesn't fit is not cut short.
  paste(block, at, text) {
    const { grid, draft, painter } = this.page;
    if (block.length > 1 && block[0].length > 1 && /^\s*\p{L}/u.test(block[0][0])) {
      return this.page.load({ file: new File([text], "pasted.tsv") });
    }
    const rows = painter.keys.filter((key) => key in draft.standing).length - at.row;
    const isUprightDay = block.length > rows && block.length === grid.width && at.column === 0;
    if (isUprightDay) block = block[0].map((_, column) => block.map((line) => line[column] ?? ""));
    const width = block.reduce((most, line) => Math.max(most, line.findLastIndex((t) => t.trim()) + 1), 0);
    const columns = grid.width - at.column;
    if (block.length > rows || width > columns) {
      return this.page.tell(say("noFit", { height: block.length, width, rows: Math.max(rows, 0), columns }));
    }
    const ordinary = (24 * 60) / Number(grid.table.dataset.minutes);
    if (at.column === 0 && width === ordinary && width !== grid.width) {
      return this.page.tell(say("ordinaryDay", { width, count: grid.width }));
    }
    const entries = block.flatMap((line, down) =>
      line.map((text, right) => ({ row: at.row + down, column: at.column + right, text })),
    );
    this.write(entries.filter((entry) => entry.text.trim()));
  }

  undo() {
    this.page.change(() => this.page.draft.undo());
  }

  moved(row, column) {
    this.page.inspect(row, column);
  }
}
