// The nomination grid's page: keeps the preview in step with the draft, and sends.

import { Grid } from "../common/grid.js";
import { Numbers } from "../common/numbers.js";
import { ask, send } from "../common/sending.js";
import { asTable, Draft } from "./draft.js";
import { Entry } from "./entry.js";
import { Painter, say } from "./painter.js";

const PAUSE_MS = 250;
const POLL_MS = 20_000;
const part = (name) => document.getElementById(`grid-${name}`);

class Page {
  isBusy = false;
  #turn = 0;
  #timer;

  constructor(root) {
    this.root = root;
    this.numbers = new Numbers(root.dataset.decimalMark, 3, Number(root.dataset.maxKw));
    this.draft = new Draft(root.dataset.draft);
    this.painter = new Painter(this.draft, this.numbers);
    this.grid = part("table") && new Grid(part("table"), new Entry(this));
    this.#take(JSON.parse(part("state").textContent));

    const asked = new URLSearchParams(location.search);
    if (!this.goTo(asked.get("row"), asked.get("period")) && this.grid) {
      const column = Math.max(0, this.state.open.indexOf(true));
      this.grid.moveTo(0, column, { focus: false });
      const { heads } = this.painter;
      part("table").parentElement.scrollLeft = heads[Math.max(0, column - 2)].offsetLeft - heads[0].offsetLeft;
    }
    this.previewSoon();
  }

  goTo(key, period) {
    const row = this.painter.keys.indexOf(key);
    if (row >= 0) this.grid.moveTo(row, (Number.parseInt(period) || 1) - 1);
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
    this.painter.inspect(row, column);
    if (!(this.painter.keys[row] in this.state.why)) this.previewSoon();
  }

  previewSoon() {
    part("tally").ariaBusy = "true";
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.preview(), PAUSE_MS);
  }

  async preview() {
    if (this.isBusy) return;
    if (this.grid?.isEditing) return this.previewSoon();
    clearTimeout(this.#timer);
    const turn = ++this.#turn;
    const cells = this.draft.inState("edited", "revoked", "conflict");
    const fields = cells.length && { file: asTable(cells, { guarded: false }) };
    const answer = await this.#ask(ask, this.root.dataset.preview, fields, { unasked: true });
    if (!answer || turn !== this.#turn) return;
    // What stands must not change under an open editor: its value would overwrite it unseen.
    if (this.grid?.isEditing) return this.previewSoon();
    this.#take(answer);
    part("objection").innerHTML = answer.report ?? "";
    part("tally").ariaBusy = null;
  }

  send() {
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
  async #post(request, url, fields) {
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
      part("report").innerHTML = answer.report;
      part("report").firstElementChild?.focus();
      // A question about the table sends it again, with the answer.
      for (const button of part("report").querySelectorAll(".reading-question button")) {
        button.onclick = () => this.#post(request, url, { ...fields, [button.name]: button.value });
      }
      if ("cells" in fields && (answer.loaded || answer.stored)) part("upload").reset();
    }
    this.previewSoon();
    return answer;
  }

  async #ask(request, url, fields, options) {
    const query = new URLSearchParams(location.search);
    query.set("row", this.painter.keys[this.grid?.cursor.row] ?? "");
    return (await request(`${url}?${query}`, fields || null, options))?.data ?? null;
  }

  #take(state) {
    this.state = state;
    this.draft.rebase(state);
    for (const name of ["preview", "tally"]) {
      if (!state[name] || part(name).shown === state[name]) continue;
      part(name).innerHTML = part(name).shown = state[name];
    }
    this.#paint();
  }

  #paint() {
    this.painter.paint(this.state);
    if (this.grid) this.painter.inspect(this.grid.cursor.row, this.grid.cursor.column);
  }
}

const page = new Page(part("root"));
const { draft, grid } = page;
const drop = (state) => () => page.change(() => draft.drop(draft.inState(state)));
const commands = {
  send: () => page.send(),
  preview: () => page.preview().then(() => part("findings").focus()),
  fill: () => grid?.fillRight(),
  revoke: () => grid?.clear(),
  undo: () => page.change(() => draft.undo()),
  discard: () => confirm(say("discard")) && page.change(() => draft.drop(draft.cells)),
  mine: () => page.change(() => draft.set(draft.inState("conflict"))),
  theirs: drop("conflict"),
  invalid: drop("invalid"),
  late: drop("late"),
};

// Another page of the same day's grid keeps the draft in sight, so it needs no question.
let staying = false;
document.addEventListener("click", (event) => {
  const { command, row, period } = event.target.closest("[data-command], [data-row]")?.dataset ?? {};
  commands[command]?.();
  if (row && page.goTo(row, period)) event.preventDefault();
  staying = event.target.closest("a[href]")?.pathname === location.pathname && !event.defaultPrevented;
});
part("filters").addEventListener("submit", () => (staying = true));
addEventListener("beforeunload", (event) => {
  grid?.commit();
  if (draft.cells.length && !(staying && draft.isSaved)) event.preventDefault();
  staying = false;
});

part("upload")?.addEventListener("submit", (event) => {
  event.preventDefault();
  const fields = Object.fromEntries(new FormData(event.target));
  if (event.submitter?.value === "send") page.sendFile(fields);
  else page.load(fields);
});

addEventListener("storage", ({ key }) => key === draft.storageKey && page.change(() => draft.load()));
const refresh = () => document.hidden || page.preview();
document.addEventListener("visibilitychange", refresh);
setInterval(refresh, POLL_MS);
