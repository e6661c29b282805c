// Megawatts as the user's locale writes them, to and from whole kW.

const MAX_KW = 1e9;

export class Numbers {
  constructor(decimalMark) {
    this.mark = decimalMark;
    this.other = decimalMark === "," ? "." : ",";
  }

  // `{kw}`, which is null for an empty text, or `{fault}`.
  parse(text) {
    const trimmed = text.replaceAll("\u2212", "-").trim();
    if (!trimmed) return { kw: null };
    const [, sign, digits] = trimmed.match(/^([+-]?)([\d.,]*\d[.,]?)$/) ?? [];
    if (!digits) return { fault: "notNumber" };

    let plain = digits;
    const grouped = new RegExp(`^[1-9]\\d{0,2}([${this.other}]\\d{3})+([${this.mark}]\\d*)?$`);
    if (grouped.test(digits)) {
      // From a sheet in another language, this would be a thousand times too large.
      if (!digits.includes(this.mark)) return { fault: "ambiguous" };
      plain = digits.replaceAll(this.other, "");
    }
    const [whole, fraction = "", ...rest] = plain.split(/[.,]/);
    if (rest.length) return { fault: "notNumber" };
    if (/[1-9]/.test(fraction.slice(3))) return { fault: "decimals" };
    const size = Number(whole + fraction.padEnd(3, "0").slice(0, 3));
    if (size > MAX_KW) return { fault: "tooLarge" };
    return { kw: sign === "-" && size ? -size : size };
  }

  format(kw) {
    if (kw === null) return "";
    return plainText(kw)
      .replace(".", this.mark)
      .replace(/\d(?=(\d{3})+[.,])/g, `$&${this.other}`);
  }
}

export function plainText(kw) {
  return kw === null ? null : (kw / 1000).toFixed(3);
}
