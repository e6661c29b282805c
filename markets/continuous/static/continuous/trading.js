// Keeps the page up to date, the chosen product in sight, and the ticket as typed while another
// form is sent.

import { follow, renew } from "../common/live.js";
import { OwnTable } from "./own_tables.js";

const KEPT = `ticket ${location.pathname}`;
const typedFields = () => document.querySelectorAll("#ticket :is(input:not([type=hidden]), select)");

function showChosen() {
  const products = document.querySelector(".products");
  const chosen = products.querySelector("tr[aria-current]");
  if (chosen) products.scrollTop = chosen.offsetTop - products.clientHeight / 2;
}

// Booking cover or revoking an order loads the page again.
document.addEventListener("leaving", ({ target }) => {
  if (target.id === "ticket" || !target.closest("main")) return;
  const values = [...typedFields()].map(({ name, value }) => [name, value]);
  sessionStorage.setItem(KEPT, JSON.stringify(Object.fromEntries(values)));
});

function restoreTicket() {
  const kept = JSON.parse(sessionStorage.getItem(KEPT));
  sessionStorage.removeItem(KEPT);
  for (const field of kept ? typedFields() : []) {
    if (field.value === kept[field.name]) continue;
    field.value = kept[field.name];
    field.closest("details")?.setAttribute("open", "");
  }
}

restoreTicket();
showChosen();
document.addEventListener("redrawn", showChosen);

const tables = { orders: new OwnTable("orders"), trades: new OwnTable("trades") };

follow({
  changes(news) {
    for (const id of news.closed) document.getElementById(id)?.remove();
    news.parts.forEach(renew);
    for (const [name, changes] of Object.entries(news.tables)) tables[name].take(changes);
  },
});

// A button that was pushed is shared among pages, so it can't know where to lead back to.
document.addEventListener("submit", ({ target }) => {
  if (target.matches(".action")) target.elements.next.value = location.pathname + location.search;
}, true);
