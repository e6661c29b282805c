// What a reader of the page would find overlapping, cut off or out of reach, each in a line.
() => {
  // A table of figures may scroll sideways. These must be seen without knowing that it does.
  const IN_VIEW = "button, .button, .note, .errorlist, .badge, .prose, .action, nav a";
  const UNSEEN = ".visually-hidden, .skip, select, textarea, datalist";
  const SLACK = 1.5;
  const found = new Set();
  const quoted = (node) => JSON.stringify(node.textContent.trim().replace(/\s+/g, " ").slice(0, 50));
  const sticksOut = (box, frame) => box.left < frame.left - SLACK || box.right > frame.right + SLACK;

  const measured = new Map();
  function measure(element) {
    if (!measured.has(element)) {
      const { clipPath, display, overflowX, overflowY } = getComputedStyle(element);
      const { left, right, top, bottom } = element.getBoundingClientRect();
      const isBox = element instanceof HTMLElement ? !["inline", "contents"].includes(display) : element.matches("svg");
      const scrolls = ["auto", "scroll"].includes(overflowX);
      const isUnseen = clipPath === "inset(50%)";
      measured.set(element, { left, right, top, bottom, isBox, scrolls, clips: overflowY !== "visible", isUnseen });
    }
    return measured.get(element);
  }

  // Walks outwards from a line of text, and gives the part of it that is seen.
  function seenPart(node, line) {
    let { left, right, top, bottom } = line;
    for (let parent = node.parentElement; parent !== document.body; parent = parent.parentElement) {
      const frame = measure(parent);
      if (frame.isUnseen) return null;
      if (!frame.isBox) continue;
      if (sticksOut({ left, right }, frame)) {
        if (frame.scrolls && node.parentElement.closest(IN_VIEW)) found.add(`${quoted(node)} is out of view`);
        else if (frame.clips && !frame.scrolls) found.add(`${quoted(node)} is cut off`);
        else if (!frame.scrolls && parent.matches("td, th, li, button, .card")) found.add(`${quoted(node)} runs out of its box`);
      }
      if (!frame.clips) continue;
      [left, right] = [Math.max(left, frame.left), Math.min(right, frame.right)];
      [top, bottom] = [Math.max(top, frame.top), Math.min(bottom, frame.bottom)];
      if (left >= right) return null;
    }
    // A font's box is taller than its letters, and may reach into the next line's.
    const leading = line.height / 5;
    return { node, left, right, top: top + leading, bottom: bottom - leading };
  }

  // A table scrolls under its pinned headers, as it should, if they hide what passes.
  function isPinnedOver({ node }, other) {
    const cell = node.parentElement.closest("th, td");
    if (!cell || cell.contains(other.node)) return false;
    const { position, backgroundColor } = getComputedStyle(cell);
    const { left, right } = measure(cell);
    const isPinned = position === "sticky" && !backgroundColor.startsWith("rgba");
    const under = other.node.parentElement.closest("th, td");
    return isPinned && under && measure(under).left < right - SLACK && measure(under).right > left + SLACK;
  }

  const beyond = document.documentElement.scrollWidth - document.documentElement.clientWidth;
  if (beyond > 0) found.add(`the page is ${beyond} px too wide`);

  const lines = [];
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  for (let node; (node = texts.nextNode()); ) {
    const parent = node.parentElement;
    if (!node.data.trim() || parent.closest(UNSEEN) || !parent.checkVisibility({ visibilityProperty: true })) continue;
    const range = new Range();
    range.selectNode(node);
    for (const line of range.getClientRects()) lines.push(seenPart(node, line));
  }

  const seen = lines.filter((line) => line && line.top < line.bottom).sort((one, other) => one.top - other.top);
  seen.forEach((one, index) => {
    for (let next = index + 1; next < seen.length && seen[next].top < one.bottom; next++) {
      const other = seen[next];
      const shared = Math.min(one.right, other.right) - Math.max(one.left, other.left);
      if (shared <= SLACK || one.node === other.node || isPinnedOver(one, other) || isPinnedOver(other, one)) continue;
      found.add(`${quoted(one.node)} overlaps ${quoted(other.node)}`);
    }
  });
  return [...found];
}
