// The market clock, countdowns, and the parts of a page that renew themselves.
(() => {
  "use strict";

  const language = document.documentElement.lang === "en" ? "en-GB" : document.documentElement.lang;
  const inRome = (options) => new Intl.DateTimeFormat(language, { timeZone: "Europe/Rome", ...options });
  const dayFormat = inRome({ weekday: "short", day: "numeric", month: "short" });
  const timeFormat = inRome({ timeStyle: "medium" });
  const offsetFormat = inRome({ timeZoneName: "longOffset" });
  const HOUR = 3_600_000;
  // A page waits this long after a gate before it asks for the check's result.
  const CHECK_TAKES = 3000;

  // Market time runs on from the server's last word. The computer's own time only measures spans.
  let clock = null;
  let marketAhead = 0;
  let wasCatchingUp = false;
  const passed = new Set();

  function clockLabel(now) {
    const time = timeFormat.format(now);
    const repeats = [now - HOUR, now + HOUR].some((other) => timeFormat.format(other) === time);
    return `${dayFormat.format(now)} ${time}${repeats ? offsetFormat.format(now).slice(-6) : ""}`;
  }

  function spanLabel(milliseconds) {
    const seconds = Math.max(0, Math.ceil(milliseconds / 1000));
    const twoDigits = (value) => String(Math.floor(value)).padStart(2, "0");
    return [seconds / 3600, (seconds / 60) % 60, seconds % 60].map(twoDigits).join(":");
  }

  function tick() {
    const shown = document.querySelector("[data-market-clock]");
    if (!shown) return;
    if (shown !== clock) {
      clock = shown;
      marketAhead = Date.parse(clock.dateTime) - Date.now();
    }
    const now = Date.now() + marketAhead;
    clock.textContent = clockLabel(now);
    for (const countdown of document.querySelectorAll("time[data-countdown]")) {
      const left = Date.parse(countdown.dateTime) - now;
      countdown.textContent = spanLabel(left);
      if (left < -CHECK_TAKES && !passed.has(countdown.dateTime)) {
        passed.add(countdown.dateTime);
        htmx.trigger(document.body, "gate-passed");
      }
    }
    const isCatchingUp = document.querySelector(".catching-up") !== null;
    if (wasCatchingUp && !isCatchingUp) htmx.trigger(document.body, "gate-passed");
    wasCatchingUp = isCatchingUp;
  }

  tick();
  setInterval(tick, 250);
  document.addEventListener("htmx:afterSwap", tick);

  // A part that renews itself waits while the keyboard is in it, or its user would lose the place.
  document.addEventListener("htmx:beforeRequest", (event) => {
    if (event.detail.elt.matches("[data-live]:has(:focus-visible)")) event.preventDefault();
  });

  const account = document.querySelector("details.account");
  document.addEventListener("click", ({ target }) => {
    if (account && !account.contains(target)) account.open = false;
  });
  account?.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    account.open = false;
    account.querySelector("summary").focus();
  });
})();
