// Cells that come into a grid are read as a file's are, and what could be read two ways is asked.
// `common/grid_question.html` has the dialog and its words.

const LISTED = 5;
const KW_DECIMALS = 3;
const AS_IN_ACCOUNTS = /^\s*(?:\(([\d.,\s']+)\)|([\d.,\s']+)[-\u2212])\s*$/;
const SPACE_IN_THOUSANDS = /(?<=\d)[ \u00a0\u2009\u202f'’](?=\d{3}(?!\d))/g;
const other = (mark) => (mark === "," ? "." : ",");

export const blockOf = (text) =>
  text.replace(/(\r\n|\r|\n)+$/, "").split(/\r\n|\r|\n/).map((line) => line.split("\t"));

export const entriesOf = (block, at) =>
  block.flatMap((line, down) => line.map((text, right) => ({ row: at.row + down, column: at.column + right, text })));

// Resolves to the name of the chosen answer, or to "" if the dialog is dismissed.
export function choose(question, facts, answers, details = []) {
  const dialog = document.getElementById("grid-question");
  const say = (name) => dialog.dataset[name].replace(/\{(\w+)\}/g, (_, fact) => facts[fact]);
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  dialog.querySelector("p").textContent = say(question);
  dialog.querySelector("ul").replaceChildren(...details.map((textContent) => make("li", { textContent })));
  const buttons = [...answers, ""].map((value) => make("button", { value, textContent: say(value || "cancel") }));
  dialog.querySelector("form").replaceChildren(...buttons);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true }));
}

// Calls `write` with entries whose texts leave no doubt: at once, unless there is a question.
// Each has `text`, and the `numbers` of its cell or null if that is locked.
export async function clarify(given, write, { offersRounding }) {
  let entries = given.map((entry) => ({ ...entry, text: plain(entry.text) }));
  const open = () => entries.filter((entry) => entry.numbers);
  const notation = open()[0]?.numbers.settle(open().map((entry) => entry.text));
  if (notation?.doubtful) entries = await withMarkChosen(entries, notation.mark);
  else if (notation && offersRounding && entries.some((entry) => isTooFine(entry, notation.mark))) {
    entries = await withRoundingChosen(entries, notation.mark);
  }
  if (entries) write(entries);
}

function plain(text) {
  const [, bracketed, trailing] = text.match(AS_IN_ACCOUNTS) ?? [];
  const signed = (bracketed ?? trailing) ? `-${(bracketed ?? trailing).trim()}` : text;
  return signed.replace(SPACE_IN_THOUSANDS, "");
}

async function withMarkChosen(entries, mark) {
  const inDoubt = (entry) => entry.numbers && entry.text.includes(mark) && !/[a-z]/i.test(entry.text);
  const readings = {
    thousands: (text) => text.replace(mark, ""),
    decimals: (text) => text.replace(/[.,]?0*$/, "").replace(mark, other(mark)),
  };
  const value = entries.find(inDoubt).text.trim();
  const facts = { value, thousands: readings.thousands(value), decimals: readings.decimals(value) };
  const answer = await choose("mark", facts, Object.keys(readings));
  if (!answer) return null;
  return entries.map((entry) => (inDoubt(entry) ? { ...entry, text: readings[answer](entry.text.trim()) } : entry));
}

function isTooFine({ text, numbers }, mark) {
  return numbers?.decimals === KW_DECIMALS && numbers.parse(text, mark).fault === "decimals";
}

async function withRoundingChosen(entries, mark) {
  const tooFine = entries.filter((entry) => isTooFine(entry, mark));
  const listed = tooFine.slice(0, LISTED).map((entry) => `${entry.text.trim()} → ${rounded(entry.text, mark)}`);
  const answer = await choose("tooFine", { count: tooFine.length }, ["round", "keep"], listed);
  if (answer !== "round") return answer ? entries : null;
  // A fourth decimal keeps the mark beyond doubt.
  return entries.map((entry) => (isTooFine(entry, mark) ? { ...entry, text: `${rounded(entry.text, mark)}0` } : entry));
}

// Half goes away from zero, as in a file.
function rounded(text, mark) {
  const digits = text.replaceAll(other(mark), "").replace(mark, ".").replace(/[^\d.]/g, "");
  const kw = Math.round(Number(`${digits}e${KW_DECIMALS}`));
  const sign = kw && /[-\u2212]/.test(text) ? "-" : "";
  return sign + (kw / 10 ** KW_DECIMALS).toFixed(KW_DECIMALS).replace(".", mark);
}
