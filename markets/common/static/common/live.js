// Keeps a page up to date, from the address and the cursor in `#live`, which also shows how it fares.
//
// The stream's process keeps an answer open. Any other gives one event and an ETag, so the same
// loop polls while there is no stream, and finds the stream again when it is back.

import { guardAim } from "./aim.js";
import { USER_HEADER } from "./sending.js";
import { reading, readingFailed, session } from "./trouble.js";

const POLL_MS = 1000;
// A stream is never silent for more than four seconds.
const SILENCE_MS = 8000;
// After a stream was refused or went silent. It doubles while that goes on.
const FIRST_SHUN_MS = 10_000;
const LONGEST_SHUN_MS = 160_000;
// Over HTTP/1.1 a browser has six connections to a site, and an order must always find one.
const MOST_STREAMS = 4;
const NOT_MODIFIED = 304;
const UNAVAILABLE = 503;
const TONES = { live: "good", polling: "info", stale: "bad" };
// The user or another script has put these there.
const KEPT_ATTRIBUTES = new Set(["aria-busy", "data-fit", "data-label", "data-blank", "open", "style"]);

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export function elementOf(html) {
  return Object.assign(document.createElement("template"), { innerHTML: html }).content.firstElementChild;
}

// Changes only what differs, so focus, scroll and a click that has begun all survive.
export function morph(old, fresh) {
  if (old.nodeName !== fresh.nodeName || old.id !== fresh.id) return old.replaceWith(fresh);
  // htmx remembers where a link of its own led when it first met it.
  if (old.matches?.("[hx-boost] a, a[hx-boost]") && old.getAttribute("href") !== fresh.getAttribute("href")) {
    const hadFocus = old.matches(":focus");
    old.replaceWith(fresh);
    return void (hadFocus && fresh.focus({ preventScroll: true }));
  }
  if (!(old instanceof Element)) return void (old.data !== fresh.data && (old.data = fresh.data));
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name) && !KEPT_ATTRIBUTES.has(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  // `portal.js` writes a countdown's text.
  if (!old.matches("[data-countdown]")) morphChildren(old, [...fresh.childNodes]);
}

const keyOf = (node) => node.id || node.getAttribute?.("aria-labelledby");

function morphChildren(parent, children) {
  const keys = new Set(children.map(keyOf));
  for (const child of [...parent.children]) if (keyOf(child) && !keys.has(keyOf(child))) child.remove();
  const byKey = new Map([...parent.children].map((child) => [keyOf(child), child]));
  children.forEach((fresh, place) => {
    const here = parent.childNodes[place] ?? null;
    const match = keyOf(fresh) ? byKey.get(keyOf(fresh)) : here && !keyOf(here) && here;
    if (!match) return parent.insertBefore(fresh, here);
    if (match !== here) parent.insertBefore(match, here);
    morph(match, fresh);
  });
  while (parent.childNodes.length > children.length) parent.lastChild.remove();
}

export function renew(html) {
  const fresh = elementOf(html);
  const old = document.getElementById(fresh.id);
  if (old) morph(old, fresh);
}

// After cells have changed, their table may need another layout.
export const refit = () => document.dispatchEvent(new Event("renewed"));

// The browser's other windows count too. Without a free place, `use` gets false.
async function withPlace(use) {
  const isCrowded = performance.getEntriesByType("navigation")[0]?.nextHopProtocol === "http/1.1";
  if (!isCrowded || !navigator.locks) return use(true);
  for (let place = 0; place < MOST_STREAMS; place++) {
    const tried = (lock) => lock && use(true).then(() => true);
    if (await navigator.locks.request(`stream ${place}`, { ifAvailable: true }, tried)) return;
  }
  return use(false);
}

class Follower {
  constructor(handlers) {
    this.handlers = { reload: () => location.reload(), status: showStatus, ...handlers };
    this.shunMs = FIRST_SHUN_MS;
    this.shunnedUntil = 0;
    this.takePage();
  }

  takePage() {
    this.badge = document.getElementById("live");
    this.cursor = this.badge?.dataset.cursor;
    this.etag = this.state = null;
    this.heard();
  }

  // Whatever runs now ends. A hidden tab lets go of its stream, and catches up when it is shown.
  async restart({ isShown = !document.hidden } = {}) {
    this.running?.abort();
    this.state = null;
    // A tab that is shown again isn't live until it has caught up.
    if (!isShown && this.badge && this.badge.dataset.state !== "stale") this.badge.className = this.badge.textContent = "";
    const { signal } = (this.running = new AbortController());
    while (isShown && this.badge && !signal.aborted) {
      const began = Date.now();
      await withPlace((hasPlace) => this.ask(signal, hasPlace && Date.now() >= this.shunnedUntil));
      // A server that is slow to answer is asked less often.
      if (this.state === "polling") await pause(Math.max(POLL_MS, 3 * (Date.now() - began)));
      // Pages that lose their streams together don't all come back at once.
      else await pause(POLL_MS * (0.2 + Math.random()));
    }
  }

  async ask(stopped, wantsStream) {
    if (stopped.aborted) return;
    const cut = new AbortController();
    let watch;
    const listen = () => {
      clearTimeout(watch);
      watch = setTimeout(() => cut.abort(), SILENCE_MS);
    };
    listen();
    try {
      const url = new URL(this.badge.dataset.url, location.href);
      if (!wantsStream) url.searchParams.set("once", "1");
      const headers = { [USER_HEADER]: session.user, "Last-Event-ID": this.cursor, ...(this.etag && { "If-None-Match": this.etag }) };
      const answer = await fetch(url, { headers, cache: "no-store", signal: AbortSignal.any([stopped, cut.signal]) });
      if (answer.status === UNAVAILABLE && wantsStream) return this.shun();
      if (!answer.ok && answer.status !== NOT_MODIFIED) return this.failed(answer);
      const etag = answer.headers.get("ETag");
      if (answer.ok) await this.read(answer.body, stopped, () => (listen(), etag || this.show("live")));
      if (stopped.aborted) return;
      this.etag = etag;
      if (etag) this.show("polling");
    } catch (error) {
      if (stopped.aborted) return;
      if (cut.signal.aborted && wantsStream) this.shun();
      this.failed({ status: 0 });
      if (!["AbortError", "TypeError"].includes(error.name)) reportError(error);
    } finally {
      clearTimeout(watch);
      cut.abort();
    }
  }

  async read(body, stopped, onSound) {
    const reader = body.pipeThrough(new TextDecoderStream()).getReader();
    let rest = "";
    for (let chunk; !(chunk = await reader.read()).done && !stopped.aborted; ) {
      const events = (rest + chunk.value).split("\n\n");
      rest = events.pop();
      for (const text of events) {
        const { id, event, data } = Object.fromEntries(text.split("\n").map((line) => line.split(/: (.*)/s)));
        if (event) this.handlers[event](JSON.parse(data));
        this.cursor = id ?? this.cursor;
      }
      onSound();
    }
  }

  shun() {
    this.shunnedUntil = Date.now() + this.shunMs;
    this.shunMs = Math.min(2 * this.shunMs, LONGEST_SHUN_MS);
  }

  heard() {
    this.heardAt = document.querySelector("[data-market-clock]")?.textContent.split(" ").at(-1);
  }

  failed(answer) {
    readingFailed(answer);
    this.show("stale");
  }

  show(state) {
    if (state !== "stale") this.heard();
    if (state === "live") this.shunMs = FIRST_SHUN_MS;
    if (state === this.state) return;
    if (this.badge.dataset.state === "stale" && state !== "stale") reading.clear();
    this.state = this.badge.dataset.state = state;
    this.badge.className = `badge ${TONES[state]}`;
    this.badge.textContent = this.badge.dataset[state].replace("{time}", this.heardAt);
  }
}

function showStatus(html) {
  if (!document.querySelector("#status :focus-visible")) htmx.swap("#status", html, { swapStyle: "outerHTML", settleDelay: 0 });
}

// `handlers` has a function for each name of an event, which takes its data.
export function follow(handlers) {
  const follower = new Follower(handlers);
  guardAim();
  document.addEventListener("visibilitychange", () => follower.restart());
  addEventListener("pagehide", () => follower.restart({ isShown: false }));
  addEventListener("pageshow", ({ persisted }) => persisted && follower.restart());
  document.addEventListener("redrawn", () => (follower.takePage(), follower.restart()));
  // The stream brings the header's clock and notices.
  document.addEventListener("htmx:beforeRequest", (event) => {
    if (event.detail.elt.id === "status" && follower.state === "live") event.preventDefault();
  });
  follower.restart();
}

// For what a page fetches when it is woken: one request at a time, and the last after the last call.
export function inTurn(job, restMs) {
  let [isRunning, isWanted] = [false, false];
  return async () => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    try {
      while (isWanted) {
        isWanted = false;
        if ((await job()) === false) isWanted = true;
        await pause(restMs);
      }
    } finally {
      isRunning = false;
    }
  };
}
