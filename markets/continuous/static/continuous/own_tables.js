// The tables of orders and trades. An unfiltered first page takes the rows that are pushed. Any
// other view takes those that it shows, and then fetches the table anew.

import { elementOf, inTurn, morph, refit } from "../common/live.js";
import { ask } from "../common/sending.js";

const REFETCH_MS = 2000;

const numberOf = (row) => Number(row.id.split("-").at(-1));

export class OwnTable {
  constructor(name) {
    this.name = name;
    this.pushCount = 0;
    this.refetch = inTurn(() => this.fetch(), REFETCH_MS);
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

  get isFirstPage() {
    const chooses = ([key, value]) => key.startsWith(`${this.name}-`) && value && !(key.endsWith("-page") && value === "1");
    return ![...new URLSearchParams(location.search)].some(chooses);
  }

  take({ rows, size, count, pages }) {
    this.pushCount++;
    const body = this.isFirstPage && this.frame.querySelector("tbody");
    for (const fresh of rows.map(elementOf)) {
      const old = document.getElementById(fresh.id);
      if (old) morph(old, fresh);
      else if (body) body.insertBefore(fresh, [...body.rows].find((row) => numberOf(row) < numberOf(fresh)) ?? null);
    }
    if (body) {
      while (body.rows.length > size) body.deleteRow(-1);
      this.showFoot(count, elementOf(pages));
    } else this.refetch();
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
