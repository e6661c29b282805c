// Keeps the page up to date, the chosen product in sight, and the ticket as typed while another
// form is sent.

import { elementOf, follow, inTurn, morph, renew } from "../common/live.js";
import { ask } from "../common/sending.js";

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

// A table's first page, unfiltered, takes the rows that come. Any other view of it is fetched anew.

const TABLES = ["orders", "trades"];
const REFETCH_MS = 2000;
let rowsCameAt = 0;
// The tables that were drawn from an answer older than the rows that have come.
const outdated = new Set();

const numberOf = (row) => Number(row.id.split("-").at(-1));

function showsFirstPage(name) {
  const chosen = ([key, value]) => key.startsWith(`${name}-`) && value && `${key}=${value}` !== `${name}-page=1`;
  return ![...new URLSearchParams(location.search)].some(chosen);
}

const refetchTables = inTurn(async () => {
  const [address, askedAt] = [location.href, performance.now()];
  const answer = await ask(address, null, { unasked: true });
  if (!answer || address !== location.href) return false;
  const page = new DOMParser().parseFromString(answer.html, "text/html");
  for (const name of TABLES) {
    const [old, fresh] = [document, page].map((each) => each.getElementById(`${name}-table-rows`));
    // What has come meanwhile is newer.
    if (rowsCameAt > askedAt && showsFirstPage(name) && old.querySelector("tbody") && !outdated.has(name)) continue;
    morph(old, fresh);
    htmx.process(old);
    if (rowsCameAt > askedAt) outdated.add(name);
    else outdated.delete(name);
  }
  refit();
  return outdated.size === 0;
}, REFETCH_MS);

function showPages(frame, html) {
  const pages = elementOf(html);
  if (!pages) return;
  for (const link of pages.querySelectorAll("a")) {
    const query = new URLSearchParams(location.search);
    for (const [name, value] of new URLSearchParams(link.getAttribute("href"))) query.set(name, value);
    link.setAttribute("href", `?${query}`);
  }
  const old = frame.querySelector(".table-foot .segments");
  if (old) morph(old, pages);
  else frame.querySelector(".table-foot [role=status]").after(pages);
  htmx.process(frame);
}

function showRows(name, { rows, size, count, pages }) {
  rowsCameAt = performance.now();
  const frame = document.getElementById(`${name}-table-rows`);
  const body = frame.querySelector("tbody");
  const takesRows = body && showsFirstPage(name);
  for (const fresh of rows.map(elementOf)) {
    const old = document.getElementById(fresh.id);
    if (old) morph(old, fresh);
    else if (takesRows) body.insertBefore(fresh, [...body.rows].find((row) => numberOf(row) < numberOf(fresh)) ?? null);
  }
  if (!takesRows) return refetchTables();
  while (body.rows.length > size) body.deleteRow(-1);
  const status = frame.querySelector(".table-foot [role=status]");
  if (status.textContent !== count) status.textContent = count;
  showPages(frame, pages);
}

function refit() {
  document.dispatchEvent(new Event("renewed"));
}

// The answer to a filter or a turn of the page may be older than rows that came while it was asked for.
document.addEventListener("htmx:beforeRequest", ({ detail }) => {
  if (!detail.elt.closest(".listing")) return;
  const askedAt = performance.now();
  detail.xhr.addEventListener("loadend", () => {
    if (rowsCameAt < askedAt) return;
    for (const name of TABLES) outdated.add(name);
    refetchTables();
  });
});

// Rows that are shared among pages can't know where their buttons are to lead back to.
document.addEventListener("submit", ({ target }) => {
  if (target.matches(".action") && target.elements.next) target.elements.next.value = location.pathname + location.search;
}, true);

follow({
  changes({ parts, tables }) {
    parts.forEach(renew);
    for (const [name, changes] of Object.entries(tables)) showRows(name, changes);
    if (Object.keys(tables).length) refit();
  },
});
