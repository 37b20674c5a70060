// The parts that the panels are made of.
import { el } from "./dom.js";
import { named } from "./text.js";

// Status is a shape and a word as well as a colour.
const SIGNS = { pass: "✓", warn: "▲", fail: "✕" };
export const sign = (status) => SIGNS[status] ?? "○";
export const badge = (status) =>
  el("span", { class: `badge ${status}` }, `${sign(status)} ${named("status", status)}`);

export const card = (title, controls, ...children) =>
  el("section", { class: "card" }, row(el("h2", {}, title), controls), children);
export const stack = (...children) => el("div", { class: "stack" }, children);
export const row = (...children) => el("div", { class: "row" }, children);
export const empty = (text) => el("p", { class: "empty" }, text);
export const hint = (text) => el("p", { class: "hint" }, text);
export const note = (text, status = "warn") =>
  el("p", { class: `note ${status}` }, `${sign(status)} ${text}`);
export const button = (label, onclick, attributes = {}) =>
  el("button", { type: "button", onclick, ...attributes }, label);

/** Options are [value, label] pairs. The choice is kept if it is still among them. */
export function setOptions(control, options) {
  const wanted = JSON.stringify(options);
  if (control.dataset.options === wanted) return;
  control.dataset.options = wanted;
  const chosen = control.value;
  control.replaceChildren(...options.map(([value, label]) => new Option(label, value)));
  if (options.some(([value]) => value === chosen)) control.value = chosen;
}
