// Figures as people type and paste them, to and from scaled integers such as kW.

const other = (mark) => (mark === "," ? "." : ",");
const MAY_BE_THOUSANDS = /^[+\-\u2212]?[1-9]\d{0,2}[.,]\d{3}$/;

export class Numbers {
  // `mark` is the locale's decimal mark, and `largest` is scaled.
  constructor(mark, decimals, largest) {
    Object.assign(this, { mark, decimals, largest });
  }

  // The decimal mark of texts that come together, as for a file; null if they use both.
  // It is `doubtful` where a mark foreign to the locale might also stand for thousands.
  settle(texts) {
    const sure = new Set();
    const lone = new Set();
    for (const text of texts) {
      const marks = /^[^a-z]*$/i.test(text) && text.match(/[.,]/g);
      if (!marks) continue;
      const last = marks.at(-1);
      if (MAY_BE_THOUSANDS.test(text.trim())) lone.add(last);
      else sure.add(marks.length > 1 && marks[0] === last ? other(last) : last);
    }
    const [mark = this.mark, second] = sure.size ? sure : lone;
    return second ? null : { mark, doubtful: !sure.size && mark !== this.mark };
  }

  // `{value}`, which is null for an empty text, or `{fault, text}`.
  parse(text, mark) {
    const trimmed = text.replaceAll("\u2212", "-").trim();
    if (!trimmed) return { value: null };
    const whole = `[1-9]\\d{0,2}(?:[${other(mark)}]\\d{3})+|\\d*`;
    const parts = trimmed.match(new RegExp(`^([+-]?)(${whole})(?:[${mark}](\\d*))?$`));
    if (!parts || !/\d/.test(trimmed)) return { fault: "notNumber", text };
    const [, sign, units, fraction = ""] = parts;
    // Fifteen digits leave a spreadsheet's binary noise out.
    const exact = Number(`0${units.replace(/\D/g, "")}.${fraction}0e${this.decimals}`);
    const size = Number(exact.toPrecision(15));
    if (size > this.largest) return { fault: "tooLarge", text };
    if (!Number.isInteger(size)) return { fault: "decimals", text };
    return { value: sign === "-" && size ? -size : size };
  }

  // With a decimal point, for the server.
  plain(value) {
    return value === null ? "" : (value / 10 ** this.decimals).toFixed(this.decimals);
  }

  // Without thousands and trailing zeros, for an editor or a spreadsheet.
  bare(value) {
    return value === null ? "" : String(value / 10 ** this.decimals).replace(".", this.mark);
  }

  format(value) {
    const [whole, ...fraction] = this.plain(value).split(".");
    return [whole.replace(/\B(?=(\d{3})+$)/g, other(this.mark)), ...fraction].join(this.mark);
  }
}
