// An upload that is answered with a question keeps its file, so that the answer can send it again.

let chosen = null;
const inputOf = (form) => form?.querySelector("input[type=file]");

document.addEventListener("submit", ({ target }) => (chosen = inputOf(target)?.files[0] ?? null), true);

document.addEventListener("redrawn", () => {
  const input = inputOf(document.querySelector("form:has(.reading-question)"));
  if (!input || !chosen) return;
  const transfer = new DataTransfer();
  transfer.items.add(chosen);
  input.files = transfer.files;
});
