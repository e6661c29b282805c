// Under the sheet: the facts of the cursor's cell, the check's words on it, and its history.

import { mean } from "./figures.js";
import { part, say } from "./words.js";

export function inspect({ painter, figures, draft, numbers }, row, column) {
  const { kind, of, title } = painter.lines[row];
  const places = painter.places(row, column);
  const isUnit = kind !== "total";
  const periods = isUnit ? places.map((place) => figures.ofUnit(place)) : [];
  // Of an hour, the words are about the period that needs them.
  const at = Math.max(0, periods.findIndex(({ cell, mark, isCause }) => cell?.fault || mark || isCause));
  const place = places[at];

  const mw = (kw) => (kw === null ? "–" : `${numbers.format(kw)} MW`);
  const given = (name) => (isUnit ? mean(places.map((each) => figures.given(name, each))) : null);
  const saleKw = isUnit ? given("sale") : mean(places.map((each) => figures.total("sale", each)));
  const numbered = [...new Set([places[0].period, places.at(-1).period])].join("–");
  const facts = {
    name: title ?? of,
    period: `${numbered} · ${painter.heads[places[0].period - 1].dataset.time}`,
    gate: painter.heads[(places.find(({ period }) => draft.open[period - 1]) ?? place).period - 1].dataset.gate,
    standing: mw(mean(places.map((each) => draft.stands(each)))),
    position: mw(saleKw === null ? null : 0 - saleKw),
    margins: isUnit ? `${numbers.format(given("min"))} … ${mw(given("max"))}` : "–",
    final: mw(isUnit ? mean(periods.map((period) => period.finalKw)) : null),
  };
  for (const dd of part("facts").querySelectorAll("dd")) {
    if (dd.textContent !== facts[dd.dataset.fact]) dd.textContent = facts[dd.dataset.fact];
  }

  const cell = draft.get(place);
  const movedFrom = draft.movedFrom(place);
  const words = [
    cell?.fault && say(cell.fault, cell),
    movedFrom !== undefined && say("moved", { before: mw(movedFrom), now: mw(draft.stands(place)) }),
    !draft.open[place.period - 1] && say("closed"),
    periods[at]?.isCause && say("isCause", { sale: mw(figures.given("sale", place)) }),
    !cell?.fault && figures.state.why[of]?.[place.period - 1],
  ].filter(Boolean);
  if (words.length && places.length > 1) words.unshift(say("place", { unit: facts.name, period: place.period }));
  part("why").textContent = words.join(" ");
  offerHistory(isUnit && place);
}

function offerHistory(place) {
  const button = part("ask-history");
  const url = place ? `${button.dataset.url}?${new URLSearchParams(place)}` : "";
  if (button.value === url) return;
  Object.assign(button, { value: url, disabled: !url });
  // A new element, so that a late answer about another cell lands nowhere.
  part("history").replaceChildren(document.createElement("div"));
}

export function showHistory() {
  const target = part("history").firstElementChild;
  htmx.ajax("GET", part("ask-history").value, { source: target, target });
}
