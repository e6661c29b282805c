// A search as you type, for a field with a list of codes and for a long drop-down of them.

const DROP_DOWNS = "select:is([name$=portfolio], [name$=unit], [name$=operator])";
// A shorter drop-down is taken in at a glance.
const LONG = 12;
const MOST_SHOWN = 50;
const words = document.getElementById("picker-words").dataset;

const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function element(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

// Every word must occur. The code itself comes first, and then those that start with it.
function matching(entries, typed) {
  const sought = plain(typed.trim());
  const parts = sought.split(/\s+/);
  const rank = ({ label }) => (plain(label) === sought ? 0 : plain(label).startsWith(sought) ? 1 : 2);
  return entries
    .filter(({ label, detail }) => parts.every((part) => plain(`${label} ${detail}`).includes(part)))
    .sort((one, other) => rank(one) - rank(other));
}

// `entries()` gives each choice's value, label and detail. `take` is told of the one picked.
function search(input, entries, take) {
  const list = element("ul", { id: `${input.id}-found`, role: "listbox", ariaLabel: input.labels[0]?.textContent });
  const note = element("p", { role: "status" });
  const popup = element("div", { className: "found", hidden: true });
  const frame = element("div", { className: "picker" });
  popup.append(list, note);
  input.replaceWith(frame);
  frame.append(input, popup);
  Object.assign(input, { role: "combobox", ariaAutoComplete: "list", ariaExpanded: "false", placeholder: words.search });
  input.setAttribute("aria-controls", list.id);
  let shown = [];
  let active = -1;

  function mark(index) {
    active = index;
    [...list.children].forEach((item, at) => (item.ariaSelected = String(at === index)));
    if (index < 0) return input.removeAttribute("aria-activedescendant");
    input.setAttribute("aria-activedescendant", list.children[index].id);
    list.children[index].scrollIntoView({ block: "nearest" });
  }

  function open(typed) {
    const found = matching(entries(), typed);
    shown = found.slice(0, MOST_SHOWN);
    list.replaceChildren(...shown.map((entry, at) => {
      const item = element("li", { id: `${list.id}-${at}`, role: "option", onclick: () => pick(entry) });
      item.append(element("b", { textContent: entry.label }), " ", entry.detail);
      return item;
    }));
    list.hidden = !shown.length;
    note.textContent = !found.length ? words.none : found.length > shown.length ? words.more : "";
    popup.hidden = false;
    input.ariaExpanded = "true";
    mark(typed.trim() && shown.length ? 0 : -1);
  }

  function close() {
    popup.hidden = true;
    input.ariaExpanded = "false";
    mark(-1);
  }

  function pick(entry) {
    close();
    take(entry);
  }

  input.addEventListener("input", () => open(input.value));
  input.addEventListener("click", () => (popup.hidden ? open("") : close()));
  input.addEventListener("blur", close);
  // Or the field would lose the focus, and the list would close under the click.
  popup.addEventListener("mousedown", (event) => event.preventDefault());
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      if (popup.hidden) open("");
      if (shown.length) mark(Math.min(Math.max(active + step, 0), shown.length - 1));
    } else if (popup.hidden) return;
    else if (event.key === "Escape") close();
    else if (event.key === "Tab" && shown.length === 1 && active === 0) return pick(shown[0]);
    else if (event.key !== "Enter") return;
    else if (active >= 0) pick(shown[active]);
    event.preventDefault();
  });
}

// What is typed is sent, so a code that the list lacks still reaches the server.
function searchCodes(input) {
  const entries = [...input.list.options].map(({ value, text }) => ({ value, label: value, detail: text }));
  input.removeAttribute("list");
  search(input, () => entries, ({ value }) => (input.value = value));
}

// The drop-down stays in its form, unseen, and changes as if the user had chosen from it.
function searchDropDown(select) {
  const input = element("input", { id: `${select.id}-search`, type: "text", autocomplete: "off", spellcheck: false });
  const showChoice = () => (input.value = select.selectedOptions[0]?.text ?? "");
  // As wide as the drop-down was. Codes are in capitals, which take more than the average letter.
  input.size = Math.ceil(1.2 * Math.max(...[...select.options].map(({ text }) => text.length)));
  for (const label of [...select.labels]) label.htmlFor = input.id;
  select.hidden = true;
  select.after(input);
  const entries = () => [...select.options].map(({ value, text }) => ({ value, label: text, detail: "" }));
  search(input, entries, ({ value }) => {
    if (value !== select.value) {
      select.value = value;
      for (const type of ["input", "change"]) select.dispatchEvent(new Event(type, { bubbles: true }));
    }
    showChoice();
  });
  for (const type of ["input", "change"]) input.addEventListener(type, (event) => event.stopPropagation());
  input.addEventListener("focus", () => input.select());
  input.addEventListener("blur", showChoice);
  // Enter would send the form with the earlier choice, under the name of another.
  input.addEventListener("keydown", ({ key }) => ["Enter", "Escape"].includes(key) && showChoice());
  showChoice();
}

function enhance() {
  for (const input of document.querySelectorAll("input[list]")) searchCodes(input);
  for (const select of document.querySelectorAll(DROP_DOWNS)) {
    if (!select.hidden && select.length > LONG) searchDropDown(select);
  }
}

enhance();
document.addEventListener("htmx:afterSettle", enhance);
