// The one way to the server, for forms and grids.
//
// An answer is `{data}` for JSON, `{html}` for a page, or `{location}` for a redirect. After a
// failure it is null, the reason is in view, and the page is as it was.

import { reading, readingFailed, sending, sendingFailed, session, words } from "./trouble.js";

const CSRF_FIELD = "csrfmiddlewaretoken";
export const USER_HEADER = "Congrua-User";
// By path. Until a send has its answer, a repeat has the same nonce, and the server acts once.
const nonces = new Map();
addEventListener("pageshow", () => nonces.clear());

const newNonce = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

// Signing in again, in another tab, has changed the token.
function csrfToken() {
  const cookie = document.cookie.split("; ").find((each) => each.startsWith(`${session.csrfCookie}=`));
  return cookie?.split("=")[1] ?? session.csrf;
}

// A browser can't read a file that was saved again after it was chosen, and would fail in silence.
async function copyOf(file) {
  try {
    return new File([await file.arrayBuffer()], file.name, { type: file.type });
  } catch {
    sending.show(words("fileChanged", file));
    for (const input of document.querySelectorAll("input[type=file]")) {
      if (input.files[0]?.name !== file.name) continue;
      input.value = "";
      input.focus();
    }
    return null;
  }
}

async function bodyOf(fields) {
  const body = new FormData();
  for (const [name, value] of fields instanceof FormData ? fields : Object.entries(fields)) {
    const part = value instanceof File && value.name ? await copyOf(value) : value;
    if (part === null) return null;
    if (name !== CSRF_FIELD) body.append(name, part);
  }
  return body;
}

// Not `fetch`, which can't say how much of a file has gone.
function exchange(url, body, headers, progress) {
  const xhr = new XMLHttpRequest();
  xhr.open(body ? "POST" : "GET", url);
  for (const [name, value] of Object.entries(headers)) xhr.setRequestHeader(name, value);
  // Once all is sent the bar loses its value, and so keeps moving while the server reads.
  if (progress) {
    xhr.upload.onprogress = ({ loaded, total }) =>
      loaded < total ? progress.setAttribute("value", loaded / total) : progress.removeAttribute("value");
  }
  return new Promise((resolve) => {
    xhr.onloadend = () => resolve(xhr);
    xhr.send(body);
  });
}

function answerOf(xhr) {
  const isJson = xhr.getResponseHeader("Content-Type") === "application/json";
  const isSuccess = xhr.status >= 200 && xhr.status < 300;
  if (isJson && (isSuccess || xhr.status === 422)) return { data: JSON.parse(xhr.responseText) };
  if (!isSuccess) return null;
  const location = xhr.getResponseHeader("Congrua-Location");
  return location ? { location } : { html: xhr.responseText };
}

async function request(url, fields, { nonce, progress, unasked, headers: more }) {
  const body = fields && (await bodyOf(fields));
  if (fields && !body) return null;
  const headers = { ...more, [USER_HEADER]: session.user, "X-CSRFToken": csrfToken(), ...(nonce && { "Idempotency-Key": nonce }) };
  const xhr = await exchange(url, body, headers, progress);
  const answer = answerOf(xhr);
  if (answer) {
    reading.clear();
    if (!unasked) sending.clear();
  } else if (unasked) readingFailed(xhr);
  else sendingFailed(xhr, { stores: Boolean(nonce) });
  return answer;
}

// For what stores nothing, such as a preview. It is `unasked` if the page makes it by itself.
export function ask(url, fields = null, { unasked = false, headers = {} } = {}) {
  return request(url, fields, { unasked, headers });
}

// `fields` is an object or a `FormData`, and `progress` a bar for the upload.
export async function send(url, fields, { progress } = {}) {
  const { pathname } = new URL(url, location.href);
  if (!nonces.has(pathname)) nonces.set(pathname, newNonce());
  const answer = await request(url, fields, { nonce: nonces.get(pathname), progress });
  // After a redirect the form is still there, until the next page has come.
  if (answer && !answer.location) nonces.delete(pathname);
  return answer;
}
