// A button that slides under the pointer, as rows arrive, must not take the click meant for another.

import { sending, words } from "./trouble.js";

// The time it takes to see a change and to hold back a click.
const REACTION_MS = 600;

const actionOf = (element) => element?.closest("button")?.form?.getAttribute("action");

export function guardAim() {
  let pointer, aimedAt, arrived;
  const actionUnderPointer = () => pointer && actionOf(document.elementFromPoint(pointer.clientX, pointer.clientY));

  document.addEventListener("pointermove", (event) => {
    pointer = event.pointerType === "touch" ? null : event;
    aimedAt = actionOf(event.target);
  });

  new MutationObserver(() => {
    const action = actionUnderPointer();
    if (action && action !== aimedAt) arrived = { action, at: performance.now() };
    aimedAt = action;
  }).observe(document.body, { subtree: true, childList: true, attributeFilter: ["action"] });

  document.addEventListener("click", (event) => {
    // A key's click has no count.
    if (!event.detail || !arrived || !event.target.closest("form.action")) return;
    if (actionOf(event.target) !== arrived.action || performance.now() - arrived.at > REACTION_MS) return;
    event.preventDefault();
    sending.show(words("moved"));
  }, true);
}
