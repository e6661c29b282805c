// The tables of orders and trades. An unsorted first page takes the pushed rows that pass its filters.
// Any other view takes those that it shows, and then fetches the table anew.

import { elementOf, inTurn, morph, pause, refit } from "../common/live.js";
import { ask } from "../common/sending.js";

const REFETCH_MS = 2000;
// A filtered table has its new rows already, and lacks only its count and the rows that move up.
const RECOUNT_MS = 10_000;
const FILTERS = ["side", "state", "q"];

const numberOf = (row) => Number(row.id.split("-").at(-1));

function passes({ dataset }, filter, value) {
  return filter === "q" ? dataset.q.toLowerCase().includes(value.toLowerCase()) : dataset[filter] === value;
}

export class OwnTable {
  constructor(name) {
    this.name = name;
    this.pushCount = 0;
    this.refetch = inTurn(() => this.fetch(), REFETCH_MS);
    this.recount = inTurn(() => pause(RECOUNT_MS).then(() => void this.refetch()), 0);
    // The answer to a filter or to a turn of the page may be older than rows that came meanwhile.
    document.addEventListener("htmx:beforeRequest", ({ detail }) => {
      if (!detail.elt.closest(`#${name}-table`)) return;
      const before = this.pushCount;
      detail.xhr.addEventListener("loadend", () => before !== this.pushCount && this.refetch());
    });
  }

  get frame() {
    return document.getElementById(`${this.name}-table-rows`);
  }

  // What the address chooses of this table, by names without its prefix.
  get choices() {
    const own = [...new URLSearchParams(location.search)].filter(([key]) => key.startsWith(`${this.name}-`));
    const named = own.map(([key, value]) => [key.slice(this.name.length + 1), value.trim()]);
    return named.filter(([name, value]) => value && !(name === "page" && value === "1"));
  }

  take({ rows, size, count, pages }) {
    this.pushCount++;
    const { choices } = this;
    const body = choices.every(([name]) => FILTERS.includes(name)) && this.frame.querySelector("tbody");
    for (const fresh of rows.map(elementOf)) {
      const old = document.getElementById(fresh.id);
      if (body && !choices.every((choice) => passes(fresh, ...choice))) old?.remove();
      else if (old) morph(old, fresh);
      else if (body) body.insertBefore(fresh, [...body.rows].find((row) => numberOf(row) < numberOf(fresh)) ?? null);
    }
    while (body && body.rows.length > size) body.deleteRow(-1);
    if (body && !choices.length) this.showFoot(count, elementOf(pages));
    // With a whole page of changes, there may have been more.
    else if (body && body.rows.length && rows.length < size) this.recount();
    else this.refetch();
    refit();
  }

  showFoot(count, pages) {
    const status = this.frame.querySelector(".table-foot [role=status]");
    if (status.textContent !== count) status.textContent = count;
    if (!pages) return;
    for (const link of pages.querySelectorAll("a")) {
      const query = new URLSearchParams(location.search);
      for (const [name, value] of new URLSearchParams(link.getAttribute("href"))) query.set(name, value);
      link.setAttribute("href", `?${query}`);
    }
    const old = this.frame.querySelector(".table-foot .segments");
    if (old) morph(old, pages);
    else status.after(pages);
    htmx.process(this.frame);
  }

  // Says whether the table is now up to date.
  async fetch() {
    const [address, before] = [location.href, this.pushCount];
    const answer = await ask(address, null, { unasked: true, headers: { "Congrua-Table": this.name } });
    if (!answer || address !== location.href) return false;
    morph(this.frame, elementOf(answer.html).querySelector(`#${this.frame.id}`));
    htmx.process(this.frame);
    refit();
    return before === this.pushCount;
  }
}
