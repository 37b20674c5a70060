// Handing an exported file to the browser.
import { el } from "./dom.js";
import { count, t } from "./text.js";
import { note, row } from "./widgets.js";

/** Starts the download, and returns a link to it in case the browser held it back. */
export function offered({ name, url, bytes, warnings }) {
  const again = el("a", { class: "button", href: url, download: name }, `${name} · ${t("unit.kb", { value: count(Math.ceil(bytes / 1000)) })}`);
  again.click();
  return [row(again), warnings.map((warning) => note(warning))];
}
