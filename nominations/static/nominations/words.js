// The parts and texts of the grid's page.

export const part = (name) => document.getElementById(`grid-${name}`);

// The texts come translated, with `{name}` for their facts.
export function say(name, facts = {}) {
  return part("words").dataset[name].replace(/\{(\w+)\}/g, (_, fact) => facts[fact]);
}
