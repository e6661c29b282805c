// Keeps only the rows in view, and the cursor's, in the document, so that any desk is one sheet.
//
// Rows have no size of their own: each is set at its place, and used again once it is out of view.
// The `owner` answers `paintHead(tr, row)`, `paintCell(td, row, column)` and `drawn()`.

const SPARE_ROWS = 3;
const QUIET_MS = 200;
const precedes = (one, other) => !one || !other || one.sectionRowIndex < other.sectionRowIndex;

export class Rows {
  // By row, the `td`s of those that are drawn. `Grid` works on it.
  cells = [];
  #drawn = new Map();
  #tops = [0];
  #pinned = [];
  // Rows whose cells out of view are still to be painted. That waits for a pause in the keys.
  #unfinished = new Set();
  #timer;

  constructor(table, owner) {
    Object.assign(this, { table, owner, body: table.tBodies[0], frame: table.parentElement });
    this.frame.addEventListener("scroll", () => this.draw());
    new ResizeObserver(() => this.draw()).observe(this.frame);
  }

  // `heights` has each row's, in rem.
  layOut(heights, width) {
    const rem = Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
    this.#tops = [0];
    for (const height of heights) this.#tops.push(this.#tops.at(-1) + Math.round(height * rem));
    Object.assign(this, { width, cells: new Array(heights.length) });
    this.#drawn.clear();
    this.#unfinished.clear();
    this.#pinned = [];
    this.body.replaceChildren();
    this.body.style.height = `${this.#tops.at(-1)}px`;
    this.table.ariaRowCount = heights.length + 1;
    this.draw();
  }

  // Keeps a row drawn wherever the sheet is scrolled, and the one before until the focus has left it.
  pin(row) {
    this.#pinned = [row, this.#pinned[0] ?? row];
    if (!this.#drawn.has(row)) this.#draw([...this.#drawn.keys(), row], this.#columnsInView());
    this.#finish(row);
  }

  draw() {
    if (!this.cells.length) return;
    const { scrollTop, clientHeight } = this.frame;
    const first = Math.max(0, this.#rowAt(scrollTop) - SPARE_ROWS);
    const last = Math.min(this.cells.length - 1, this.#rowAt(scrollTop + clientHeight) + SPARE_ROWS);
    const inView = Array.from({ length: last - first + 1 }, (_, below) => first + below);
    this.#draw([...inView, ...this.#pinned], this.#columnsInView());
  }

  // After the figures have changed.
  repaint() {
    const columns = this.#columnsInView();
    for (const [row, tr] of this.#drawn) {
      this.owner.paintHead(tr, row);
      this.#unfinished.add(row);
    }
    this.#paintUnfinished(columns);
  }

  #rowAt(offset) {
    let [low, high] = [0, this.cells.length - 1];
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if (this.#tops[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  #columnsInView() {
    const { scrollLeft, clientWidth } = this.frame;
    const [corner, { offsetWidth: each }] = this.table.tHead.rows[0].cells;
    const end = Math.ceil((scrollLeft + clientWidth - corner.offsetWidth) / each);
    return [Math.floor(scrollLeft / each), Math.min(this.width, end)];
  }

  #draw(rows, columns) {
    const wanted = new Set(rows);
    const spare = [];
    for (const [row, tr] of [...this.#drawn].sort(([a], [b]) => a - b)) {
      if (wanted.has(row)) continue;
      spare.push(tr);
      this.#drawn.delete(row);
      this.#unfinished.delete(row);
      delete this.cells[row];
    }
    const added = [...wanted].filter((row) => !this.#drawn.has(row)).sort((a, b) => a - b);
    for (const row of added) this.#place(spare.shift() ?? this.#newRow(), row);
    for (const tr of spare) tr.remove();
    this.#paintUnfinished(columns);
    if (added.length) this.owner.drawn();
  }

  #newRow() {
    const make = (tag, role) => Object.assign(document.createElement(tag), { role });
    const tr = make("tr", "row");
    tr.append(make("th", "rowheader"), ...Array.from({ length: this.width }, () => make("td", "gridcell")));
    return tr;
  }

  // In the order of the sheet, for those who read it by ear. Moving a row lays all its cells out again.
  #place(tr, row) {
    const others = [...this.#drawn.keys()];
    const above = this.#drawn.get(Math.max(...others.filter((other) => other < row)));
    const below = this.#drawn.get(Math.min(...others.filter((other) => other > row)));
    const isInOrder = tr.isConnected && precedes(above, tr) && precedes(tr, below);
    if (!isInOrder) this.body.insertBefore(tr, above ? above.nextSibling : this.body.firstChild);
    this.#drawn.set(row, tr);
    this.#unfinished.add(row);
    this.cells[row] = [...tr.querySelectorAll("td")];
    tr.ariaRowIndex = row + 2;
    tr.style.top = `${this.#tops[row]}px`;
    tr.style.height = `${this.#tops[row + 1] - this.#tops[row]}px`;
    this.owner.paintHead(tr, row);
  }

  #paintUnfinished([from, to]) {
    for (const row of this.#unfinished) this.#paint(row, from, to);
    clearTimeout(this.#timer);
    this.#finishSoon(QUIET_MS);
  }

  #finishSoon(delay) {
    this.#timer = setTimeout(() => {
      const [row] = this.#unfinished;
      if (row === undefined) return;
      this.#finish(row);
      this.#finishSoon(0);
    }, delay);
  }

  #finish(row) {
    if (this.#unfinished.delete(row)) this.#paint(row, 0, this.width);
  }

  #paint(row, from, to) {
    for (let column = from; column < to; column++) this.owner.paintCell(this.cells[row][column], row, column);
  }
}
