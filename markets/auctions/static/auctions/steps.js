// The offers of one grid. A row is a period. Each step has two columns: its kW, and then its price
// in cents.

import { Edits } from "../common/edits.js";

export class Steps extends Edits {
  // The first cell that can't be sent, with its `fault`.
  get firstFault() {
    for (const row of this.changed) {
      for (let column = 0; column < this.width; column++) {
        const fault = this.faultAt(row, column);
        if (fault) return { row, column, fault };
      }
    }
    return null;
  }

  faultAt(row, column) {
    const { fault, value } = this.cell(row, column);
    const lacksQuantity = column % 2 === 0 && value === null && this.cell(row, column + 1).value !== null;
    return fault ?? (lacksQuantity ? "noQuantity" : undefined);
  }

  // Every step of the changed periods. One of 0 kW empties a period that has no other.
  offers() {
    return this.changed.flatMap((row) => {
      const steps = [];
      for (let column = 0; column < this.width; column += 2) {
        const [kw, cents] = [this.cell(row, column).value, this.cell(row, column + 1).value];
        if (kw) steps.push({ row, column, kw, cents });
      }
      return steps.length ? steps : [{ row, column: 0, kw: 0, cents: null }];
    });
  }
}
