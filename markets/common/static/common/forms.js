// Every form of the portal and the admin. One that posts goes through `sending.js`, so that a
// failure leaves it as it was typed.
//
//   data-confirm   a question to ask first
//   data-plain     left to the browser, as for a download
//   data-follows   on a picker: its page is shown as soon as it changes
//
// A form gets the event `leaving` when it has been taken and the next page is about to load, and
// the document gets `redrawn` when an answer has replaced the page's content.

import { send, USER_HEADER } from "./sending.js";
import { reading, readingFailed, session } from "./trouble.js";

const PICKED = "picked";
// A form stays busy this long while the next page loads. The user may have chosen to stay.
const LEAVING_MS = 5000;

function goTo(address) {
  const next = new URL(address, location.href);
  const isHere = next.pathname === location.pathname && next.search === location.search;
  location.assign(next);
  // An address that differs only after its # loads nothing.
  if (isHere && next.hash) location.reload();
}

function redraw(html) {
  const page = new DOMParser().parseFromString(html, "text/html");
  const [old, main] = [document.querySelector("main"), page.querySelector("main")];
  document.title = page.title;
  if (window.htmx) htmx.swap(old, main.outerHTML, { swapStyle: "outerHTML", settleDelay: 0 });
  else old.replaceWith(main);
  const first = (selectors) => selectors.map((each) => document.querySelector(`main ${each}`)).find(Boolean);
  const news = first(["[aria-invalid=true]:not([type=hidden])", "[role=alert]", "[autofocus]"]);
  const target = news ?? document.querySelector("main");
  if (target.tabIndex < 0) target.tabIndex = -1;
  target.focus();
  document.dispatchEvent(new Event("redrawn"));
}

async function post(form, submitter) {
  const fields = new FormData(form, submitter);
  // As a property, `action` could be a field of that name.
  const url = submitter?.getAttribute("formaction") || form.getAttribute("action") || location.href;
  form.ariaBusy = "true";
  const answer = await send(url, fields, { progress: form.querySelector("progress.while-busy") });
  if (answer?.location) {
    form.dispatchEvent(new Event("leaving", { bubbles: true }));
    setTimeout(() => (form.ariaBusy = null), LEAVING_MS);
    return goTo(answer.location);
  }
  form.ariaBusy = null;
  if (answer) redraw(answer.html);
}

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || !form.matches("[method=post]")) return;
  const question = form.dataset.confirm;
  if (form.ariaBusy || (question && !confirm(question))) return event.preventDefault();
  if (!session.user || form.matches("[data-plain], #logout-form")) return;
  event.preventDefault();
  post(form, event.submitter);
});

// The second click of a double one may come after the answer, and land on a fresh form.
document.addEventListener("click", (event) => {
  const { form, type } = event.target.closest("button, input") ?? {};
  if (event.detail > 1 && type === "submit" && form?.matches("[method=post]")) event.preventDefault();
});

document.addEventListener("input", ({ target }) => {
  if (!target.dataset.maxBytes) return;
  const size = target.files ? (target.files[0]?.size ?? 0) : new Blob([target.value]).size;
  target.setCustomValidity(size > Number(target.dataset.maxBytes) ? target.dataset.tooLarge : "");
  target.reportValidity();
});

// Until its page has come, a picker names what this page shows, and would send to.
// Its value lists the fields that the new page is to choose afresh.
document.addEventListener("change", ({ target: picker }) => {
  if (!picker.matches("select[data-follows]")) return;
  const query = new URLSearchParams(new FormData(picker.form));
  for (const name of picker.dataset.follows.split(" ")) query.delete(name);
  picker.selectedIndex = Math.max(0, [...picker.options].findIndex((option) => option.defaultSelected));
  if (picker.matches(":focus")) sessionStorage.setItem(PICKED, picker.id);
  location.assign(`${location.pathname}?${query}`);
});
document.getElementById(sessionStorage.getItem(PICKED))?.focus();
sessionStorage.removeItem(PICKED);

// The parts of a page that htmx renews.
if (session.user) {
  document.addEventListener("htmx:configRequest", ({ detail }) => (detail.headers[USER_HEADER] = session.user));
  document.addEventListener("htmx:afterRequest", ({ detail }) => detail.successful && reading.clear());
  for (const failure of ["htmx:responseError", "htmx:sendError"]) {
    document.addEventListener(failure, ({ detail }) => readingFailed(detail.xhr));
  }
}
