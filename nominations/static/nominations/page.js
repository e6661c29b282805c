// The nomination grid's page: keeps the preview in step with the draft, and sends.

import { Grid } from "../common/grid.js";
import { Numbers } from "../common/numbers.js";
import { ask, send } from "../common/sending.js";
import { showControls } from "./controls.js";
import { Cure } from "./cure.js";
import { asTable, Draft } from "./draft.js";
import { Entry } from "./entry.js";
import { Figures } from "./figures.js";
import { inspect, showHistory } from "./inspector.js";
import { Painter } from "./painter.js";
import { Tools } from "./tools.js";
import { part, say } from "./words.js";

const PAUSE_MS = 250;
const POLL_MS = 20_000;
const VIEWS = ["hours", "details"];

class Page {
  isBusy = false;
  #turn = 0;
  #timer;
  #isPreviewing = false;
  #lines;

  constructor(root) {
    const state = JSON.parse(part("state").textContent);
    this.root = root;
    this.numbers = new Numbers(root.dataset.decimalMark, 3, Number(root.dataset.maxKw));
    this.draft = new Draft(state.proposed ? null : root.dataset.draft);
    this.figures = new Figures(this.draft);
    this.#take(state);
    this.cure = state.proposed && new Cure(this);
    this.cure?.take(state);
    this.painter = part("table") && new Painter(part("table"), this, () => this.grid?.markSelection());
    this.layOut(state.lines);

    const asked = new URLSearchParams(location.search);
    this.goTo(asked.get("row"), asked.get("period"));
    this.previewSoon();
  }

  // The cursor stays on its unit and period. It starts on the first that needs a look.
  layOut(lines = this.#lines) {
    const { painter, draft, state } = this;
    if (painter && lines.length) {
      this.#lines = lines;
      this.grid?.commit();
      const [first] = draft.isProposal ? draft.cells : [];
      const start = { period: Math.max(0, state.open.indexOf(true)) + 1, ...first };
      const [{ unit, period }] = this.grid ? painter.places(this.grid.cursor.row, this.grid.cursor.column) : [start];
      const hadFocus = part("table").contains(document.activeElement);
      part("sheet").hidden = false;
      painter.layOut(lines, Object.fromEntries(VIEWS.map((name) => [name, part(name)?.checked])));
      this.grid ??= new Grid(part("table"), new Entry(this), painter.rows);
      this.grid.reshape(painter.rows);
      const row = painter.keys.includes(unit) ? painter.keys.indexOf(unit) : painter.lines.findIndex(({ kind }) => kind === "unit");
      const column = Math.floor((period - 1) / painter.span);
      this.grid.moveTo(row, column, { focus: hadFocus });
      painter.rows.frame.scrollLeft = Math.max(0, column - 2) * painter.heads[0].offsetWidth;
    }
    this.#paint();
  }

  goTo(key, period) {
    const row = this.painter?.keys.indexOf(key) ?? -1;
    if (row >= 0) this.grid.moveTo(row, Math.floor(((Number.parseInt(period) || 1) - 1) / this.painter.span));
    return row >= 0;
  }

  tell(text) {
    part("message").textContent = text;
    part("message").hidden = !text;
  }

  change(apply) {
    if (this.isBusy) return;
    apply();
    this.state.why = {};
    this.#turn++;
    this.#paint();
    this.previewSoon();
  }

  inspect(row, column) {
    inspect(this, row, column);
    if (!(this.painter.lines[row].of in this.state.why)) this.previewSoon();
  }

  previewSoon() {
    part("tally").ariaBusy = "true";
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.preview(), PAUSE_MS);
  }

  async preview() {
    if (this.isBusy) return;
    // One at a time: a large desk's would pile up on a busy server.
    if (this.grid?.isEditing || this.#isPreviewing) return this.previewSoon();
    clearTimeout(this.#timer);
    this.#timer = null;
    const turn = ++this.#turn;
    const cells = this.draft.inState("edited", "revoked", "conflict");
    const fields = cells.length && { file: asTable(cells, { guarded: false }) };
    this.#isPreviewing = true;
    const asked = this.#ask(ask, this.root.dataset.preview, fields, { unasked: true });
    const answer = await asked.finally(() => (this.#isPreviewing = false));
    if (!answer || turn !== this.#turn) return;
    // What stands must not change under an open editor: its value would overwrite it unseen.
    if (this.grid?.isEditing) return this.previewSoon();
    // With a report the cells were refused, and so not laid over.
    this.#take(answer, answer.report ? [] : cells);
    this.#paint();
    part("objection").innerHTML = answer.report ?? "";
    if (this.cure?.isStale) return this.propose();
    if (!this.#timer) part("tally").ariaBusy = null;
  }

  // If it fails, the proposal stays stale, can't be sent, and is asked for again with the next preview.
  async propose() {
    this.#paint();
    const query = new URLSearchParams(location.search);
    const answer = await this.#post(ask, `${this.root.dataset.preview}?propose=1`, null, { previews: false });
    if (!answer) return;
    if (this.cure.take(answer, query)) this.tell(say("redone"));
    this.layOut(answer.lines);
    this.previewSoon();
  }

  send() {
    if (this.cure?.isStale) return null;
    const file = asTable(this.draft.inState("edited", "revoked"), { guarded: true });
    return this.#post(send, this.root.dataset.send, { file, typed: "yes" });
  }

  load(fields) {
    return this.#post(ask, this.root.dataset.preview, { ...fields, load: "1" });
  }

  sendFile(fields) {
    return this.#post(send, this.root.dataset.send, fields);
  }

  // Nothing can be typed meanwhile, so the answer is about the draft as it is.
  async #post(request, url, fields, { previews = true } = {}) {
    if (this.isBusy) return null;
    this.#turn++;
    this.tell("");
    this.isBusy = true;
    part("busy").hidden = false;
    const answer = await this.#ask(request, url, fields);
    part("busy").hidden = true;
    this.isBusy = false;
    if (answer) {
      // Before the rebase, so that a change which the user has not seen becomes a conflict.
      if (answer.loaded) this.draft.set(answer.loaded.map(([unit, period, kw]) => ({ unit, period, kw })));
      this.#take(answer);
      this.#paint();
    }
    if (answer?.report) {
      part("report").innerHTML = answer.report;
      part("report").firstElementChild?.focus();
      // A question about the table sends it again, with the answer.
      for (const button of part("report").querySelectorAll(".reading-question button")) {
        button.onclick = () => this.#post(request, url, { ...fields, [button.name]: button.value });
      }
      if ("cells" in fields && (answer.loaded || answer.stored)) part("upload").reset();
    }
    if (previews) this.previewSoon();
    return answer;
  }

  // The answer leaves out the large parts that the page has.
  async #ask(request, path, fields, options) {
    const { standing, given, versions } = this.state;
    const url = new URL(path, location.href);
    for (const [name, value] of new URLSearchParams(location.search)) url.searchParams.append(name, value);
    for (const version of Object.values(versions)) url.searchParams.append("has", version);
    url.searchParams.set("row", this.painter?.lines[this.grid?.cursor.row]?.of ?? "");
    const answer = (await request(url.href, fields || null, options))?.data;
    return answer ? { standing, given, ...answer } : null;
  }

  #take(state, previewed) {
    this.state = state;
    this.draft.rebase(state);
    this.figures.take(state, previewed);
    for (const name of ["preview", "tally"]) {
      if (!state[name] || part(name).shown === state[name]) continue;
      part(name).innerHTML = part(name).shown = state[name];
    }
  }

  #paint() {
    showControls(this.draft, this.numbers, { isStale: this.cure?.isStale });
    if (!this.grid) return;
    this.painter.paint();
    inspect(this, this.grid.cursor.row, this.grid.cursor.column);
  }
}

const page = new Page(part("root"));
const { draft } = page;
const tools = new Tools(page);
const drop = (state) => () => page.change(() => draft.drop(draft.inState(state)));
const commands = {
  send: () => page.send(),
  preview: () => page.preview().then(() => part("findings").focus()),
  fill: () => page.grid?.fillRight(),
  revoke: () => page.grid?.clear(),
  position: () => page.grid && tools.toPosition(),
  ...Object.fromEntries(["scale", "shift", "copy"].map((name) => [name, () => page.grid && tools.open(name)])),
  history: showHistory,
  undo: () => page.change(() => draft.undo()),
  discard: () => confirm(say("discard", { count: draft.cells.length })) && page.change(() => draft.drop(draft.cells)),
  mine: () => page.change(() => draft.set(draft.inState("conflict"))),
  theirs: drop("conflict"),
  invalid: drop("invalid"),
  late: drop("late"),
};

for (const name of VIEWS) {
  part(name)?.addEventListener("change", ({ target }) => {
    const url = new URL(location.href);
    if (target.checked) url.searchParams.set(name, target.value);
    else url.searchParams.delete(name);
    history.replaceState(null, "", url);
    page.layOut();
  });
}

// Another view of the same day's grid keeps the draft in sight, so it needs no question.
let staying = false;
document.addEventListener("click", (event) => {
  const { command, row, period } = event.target.closest("[data-command], [data-row]")?.dataset ?? {};
  commands[command]?.();
  if (row && page.goTo(row, period)) event.preventDefault();
  staying = event.target.closest("a[href]")?.pathname === location.pathname && !event.defaultPrevented;
});
part("filters")?.addEventListener("submit", () => (staying = true));
addEventListener("beforeunload", (event) => {
  page.grid?.commit();
  const isKept = staying && draft.isSaved && !draft.isProposal;
  if (draft.cells.some((cell) => !cell.isProposed) && !isKept) event.preventDefault();
  staying = false;
});

part("upload")?.addEventListener("submit", (event) => {
  event.preventDefault();
  const fields = Object.fromEntries(new FormData(event.target));
  if (event.submitter?.value === "send") page.sendFile(fields);
  else page.load(fields);
});

addEventListener("storage", ({ key }) => key && key === draft.storageKey && page.change(() => draft.load()));
const refresh = () => document.hidden || page.preview();
document.addEventListener("visibilitychange", refresh);
setInterval(refresh, POLL_MS);
