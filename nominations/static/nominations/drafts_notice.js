// Fills `#unsent-drafts` with a link to each grid in which this user has left unsent changes.
// The element has the grid's address for `ANY_DAY` in `data-grid-url`, and its words in `data-text`.

const ANY_DAY = "2000-01-01";
const language = document.documentElement.lang === "en" ? "en-GB" : document.documentElement.lang;
const dayFormat = new Intl.DateTimeFormat(language, { timeZone: "UTC", day: "numeric", month: "short", year: "numeric" });

// Each flow day with its count of cells. `draft.js` keeps them.
function drafts() {
  const prefix = `nominations ${document.querySelector("[data-username]").dataset.username} `;
  try {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(prefix));
    return keys.sort().map((key) => [key.slice(prefix.length), JSON.parse(localStorage.getItem(key)).length]);
  } catch {
    // A browser that keeps nothing has no drafts.
    return [];
  }
}

function show() {
  const notice = document.getElementById("unsent-drafts");
  if (!notice) return;
  const links = drafts().map(([day, count]) => {
    const facts = { day: dayFormat.format(new Date(day)), count: count.toLocaleString(language) };
    const textContent = notice.dataset.text.replace(/%\((day|count)\)s/g, (_, fact) => facts[fact]);
    return Object.assign(document.createElement("a"), { href: notice.dataset.gridUrl.replace(ANY_DAY, day), textContent });
  });
  notice.replaceChildren(...links.flatMap((link) => [" · ", link]).slice(1));
  notice.hidden = !links.length;
}

addEventListener("pageshow", show);
addEventListener("storage", show);
document.addEventListener("htmx:afterSettle", ({ target }) => target.matches("#unsent-drafts, :has(#unsent-drafts)") && show());
show();
