// The bar above the sheet: how much is unsent, and what keeps it from being sent.

import { part, say } from "./words.js";

const LISTED = 3;

// A proposal `isStale` until it has been redone for what has changed.
export function showControls(draft, numbers, { isStale }) {
  if (!part("send")) return;
  const mw = (kw) => numbers.format(kw) || "–";
  const wording = {
    conflict: (cell) => say("conflict", { theirs: mw(draft.stands(cell)), mine: mw(cell.kw) }),
    invalid: (cell) => say(cell.fault, cell),
    late: (cell) => cell.text ?? `${mw(cell.kw)} MW.`,
  };
  let blocked = false;
  for (const [state, words] of Object.entries(wording)) {
    const cells = draft.inState(state);
    const listed = cells.slice(0, LISTED).map((cell) => `${say("place", cell)} ${words(cell)}`);
    if (cells.length > LISTED) listed.push(say("more", { count: cells.length - LISTED }));
    part(state).hidden = !cells.length;
    part(state).querySelector("span").textContent = listed.join(" ");
    blocked ||= state !== "late" && cells.length > 0;
  }
  const count = draft.cells.length;
  part("count").textContent = count ? say("unsent", { count }) : say("allSent");
  part("count").className = `badge ${count ? "warn" : "quiet"}`;
  part("unsaved").hidden = draft.isSaved || !count;
  const canSend = !blocked && !isStale && draft.inState("edited", "revoked").length > 0;
  for (const button of document.querySelectorAll("[data-command=send]")) button.disabled = !canSend;
  part("discard").disabled = !count;
  part("undo").disabled = !draft.canUndo;
}
