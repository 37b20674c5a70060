// Interface text, from its catalogue, and the way numbers and times are written.

const catalogue = await (await fetch("/static/text/en.json")).json();

export const t = (key, values = {}) => catalogue[key].replace(/{(\w+)}/g, (_, name) => values[name]);

/** For names that come from the server, which may know more of them than the catalogue does. */
export const named = (group, name) => catalogue[`${group}.${name}`] ?? name;

export const fixed = (value, digits = 2) => (value == null ? "–" : value.toFixed(digits));
export const rounded = (value) => (value == null ? "–" : value < 100 ? value.toPrecision(3) : value.toFixed(0));
export const utc = (time) =>
  time == null ? "–" : new Date(time).toISOString().slice(0, 19).replace("T", " ");
