// Lays a table out more and more compactly, until it fits its frame. `fitting.css` has the layouts.

// Nobody should have to scroll sideways to find these.
const ESSENTIAL = "tbody :is(.prose, .action, .badge, button, .button)";
// A table with more columns is a day's series, which is read by scrolling along it.
const MOST_COLUMNS = 20;
// So is a table of figures, with no more than these to say what a row is about.
const MOST_NAMING = 2;

const headersOf = (table) => [...(table.tHead?.rows[0]?.cells ?? [])];
const overflows = ({ parentElement: frame }) => frame.scrollWidth > frame.clientWidth;

function labelCells(table) {
  const labels = headersOf(table).map((header) => header.textContent.replace(/\s+/g, " ").trim());
  for (const cell of table.querySelectorAll("tbody > tr > *")) {
    cell.dataset.label = labels[cell.cellIndex];
    cell.toggleAttribute("data-blank", ["", "—"].includes(cell.textContent.trim()));
  }
}

function fit(table) {
  const headers = headersOf(table);
  if (headers.length > MOST_COLUMNS) return;
  delete table.dataset.fit;
  if (!overflows(table)) return;
  table.dataset.fit = "tight";
  if (!overflows(table)) return;
  const naming = headers.filter((header) => !header.matches(".number")).length;
  if (naming <= MOST_NAMING && !table.querySelector(ESSENTIAL)) return;
  labelCells(table);
  const inLine = headers.filter((header) => !header.matches(".prose")).length;
  if (inLine < headers.length) {
    table.style.setProperty("--columns", inLine);
    table.dataset.fit = "folded";
    if (!overflows(table)) return;
  }
  table.dataset.fit = "stacked";
}

function fitAll() {
  document.querySelectorAll(".scroll > table:not([role=grid])").forEach(fit);
}

const holdsRows = (node) => node instanceof Element && node.matches("tr, :has(tr)");
new MutationObserver((changes) => {
  if (changes.some(({ addedNodes }) => [...addedNodes].some(holdsRows))) fitAll();
}).observe(document.body, { childList: true, subtree: true });

let width = document.body.clientWidth;
addEventListener("resize", () => {
  // A phone's address bar changes the height with every scroll.
  if (width !== (width = document.body.clientWidth)) fitAll();
});
document.addEventListener("toggle", fitAll, true);
// By a script that has changed cells in place.
document.addEventListener("renewed", fitAll);
fitAll();
