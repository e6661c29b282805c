// Axe's serious and critical findings. It takes its time over every cell, so a table keeps only
// the first row of each kind, and a day's series its first periods.
async (options) => {
  const MOST_CELLS = 24;
  for (const body of document.querySelectorAll("thead, tbody")) {
    const kinds = new Set();
    for (const row of [...body.rows]) {
      const parts = [row, ...row.querySelectorAll("*")].map((part) => `${part.tagName} ${part.className} ${!part.textContent}`);
      const kind = [...new Set(parts)].sort().join();
      if (kinds.has(kind)) row.remove();
      kinds.add(kind);
      [...row.cells].slice(MOST_CELLS).filter((cell) => cell.tabIndex !== 0).forEach((cell) => cell.remove());
    }
  }
  const { violations } = await axe.run({ resultTypes: ["violations"], ...options });
  return violations
    .filter(({ impact }) => ["serious", "critical"].includes(impact))
    .map(({ id, nodes }) => `${id}: ${nodes[0].target}: ${nodes[0].failureSummary}`);
}
