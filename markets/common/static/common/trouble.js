// Says why a request failed, at the top of the window.
//
// What the user asked for has a line that stays until it passes or is dismissed. What the page asks
// by itself has another, so a poll that works again can't wipe out the reason of a failed send.

const frame = document.getElementById("trouble");
const SIGNED_OUT = 401;
const BY_STATUS = { 0: "noAnswer", 401: "signedOut", 413: "tooLarge", 429: "tooMany", 502: "unavailable", 503: "unavailable", 504: "unavailable" };

// Empty unless somebody is signed in.
export const session = frame?.dataset ?? {};

export function words(name, facts = {}) {
  return session[name].replace(/\{(\w+)\}/g, (_, fact) => facts[fact]);
}

class Line {
  constructor(id) {
    this.note = document.getElementById(id);
    this.note?.querySelector("button")?.addEventListener("click", () => this.clear());
  }

  show(text, { signedOut = false } = {}) {
    const span = this.note.querySelector("span");
    // The same words again would be read out again.
    if (span.textContent !== text) span.textContent = text;
    this.note.querySelector("a").hidden = !signedOut;
    this.note.hidden = false;
  }

  clear() {
    if (this.note) this.note.hidden = true;
  }
}

export const sending = new Line("trouble-sending");
export const reading = new Line("trouble-reading");

// The site's own page for a problem has the cause. A proxy's has only a status.
function ownWords(xhr) {
  const page = new DOMParser().parseFromString(xhr.responseText, "text/html");
  const parts = [...page.querySelectorAll("#problem :is(h1, p)")].map((part) => part.textContent.trim());
  return parts.filter(Boolean).map((part) => part.replace(/[^.!?]$/, "$&.")).join(" ");
}

const byStatus = ({ status }) => words(BY_STATUS[status] ?? "failed", { status });

// `stores` says whether the request was meant to change anything.
export function sendingFailed(xhr, { stores }) {
  const own = ownWords(xhr);
  const signedOut = xhr.status === SIGNED_OUT;
  const seconds = Number(xhr.getResponseHeader("Retry-After"));
  const isInDoubt = !own && (xhr.status === 0 || xhr.status >= 500);
  const sentences = [
    (!own || xhr.status >= 500) && byStatus(xhr),
    own,
    stores && signedOut && words("notSent"),
    stores && isInDoubt && words("mayRepeat"),
    seconds > 0 && words("wait", { seconds }),
  ];
  reading.clear();
  sending.show(sentences.filter(Boolean).join(" "), { signedOut });
}

export function readingFailed(xhr) {
  if (!sending.note.hidden) return;
  reading.show(`${byStatus(xhr)} ${words("stale")}`, { signedOut: xhr.status === SIGNED_OUT });
}
