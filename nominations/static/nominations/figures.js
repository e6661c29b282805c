// What is known of one unit or zone in one period, from the server's state and the draft. In kW.

const MARKS = { c: "cut", s: "stretched", m: "missing" };

// The server sends a series that is the same all day as one value.
export const valueIn = (series, period) => (Array.isArray(series) ? series[period - 1] : series) ?? null;

// To the kW, with half going away from zero. Null if any is.
export function mean(values) {
  if (values.includes(null)) return null;
  const exact = values.reduce((sum, kw) => sum + kw, 0) / values.length;
  return Math.sign(exact) * Math.round(Math.abs(exact)) || 0;
}

export class Figures {
  // Units whose nomination is always their position.
  automatic = new Set();

  constructor(draft) {
    this.draft = draft;
  }

  // `previewed` has the draft's cells that the server laid over what stands.
  take(state, previewed = []) {
    Object.assign(this, { state, previewed: new Set(previewed) });
  }

  // `name` is position, min, max or sale, which is minus the position.
  given(name, { unit, period }) {
    if (name === "sale") return 0 - this.given("position", { unit, period });
    return valueIn(this.state.given[name][unit], period);
  }

  total(name, { unit: key, period }) {
    return valueIn(this.state.totals[key]?.[name], period);
  }

  // `kw` is the value from which the check starts, and `shownKw` the same unless it is blank.
  ofUnit(place) {
    const { draft, state } = this;
    const { unit, period } = place;
    const cell = draft.get(place);
    const explicit = cell ? (cell.kw ?? null) : draft.stands(place);
    const isAutomatic = this.automatic.has(unit);
    const standsIn = isAutomatic || state.given.implicit[unit] ? this.given("sale", place) : 0;
    const kw = isAutomatic ? standsIn : (explicit ?? standsIn);
    // Until the preview has caught up, its figures are for another value.
    const isCurrent = !cell || this.previewed.has(cell);
    const checked = isCurrent ? state.rows[unit] : undefined;
    const mark = MARKS[checked?.marks[period - 1]] ?? "";
    return {
      cell,
      kw,
      mark,
      shownKw: cell ? explicit : mark === "missing" ? null : kw,
      finalKw: isCurrent && state.checked[period - 1] ? (valueIn(checked?.final, period) ?? kw) : null,
      isCause: checked?.causes[period - 1] === "x",
      isImplicit: !cell && explicit === null,
      state: cell ? draft.stateOf(cell) : draft.movedFrom(place) === undefined ? "" : "moved",
    };
  }
}
