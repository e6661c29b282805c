// Fetches the desk's panels when the stream wakes it, and changes on the page only what differs.

import { follow, inTurn, morph, refit } from "../common/live.js";
import { ask } from "../common/sending.js";

const REST_MS = 2000;
// For the panels that no stream tells of, such as guarantees.
const EVERY_MS = 60_000;

const renewPanels = inTurn(async () => {
  // Under the keyboard, a button must not come to mean something else.
  if (document.querySelector("#panels form :focus-visible")) return false;
  const answer = await ask(document.getElementById("panels").dataset.url, null, { unasked: true });
  if (!answer) return false;
  const fresh = new DOMParser().parseFromString(answer.html, "text/html").getElementById("panels");
  morph(document.getElementById("panels"), fresh);
  refit();
  return true;
}, REST_MS);

follow({ panels: renewPanels });
document.body.addEventListener("gate-passed", renewPanels);
setInterval(() => document.hidden || renewPanels(), EVERY_MS);
