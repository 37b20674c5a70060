// The verdict, and each finding with what to do about it.
import { get } from "../api.js";
import { el, fillIfChanged } from "../dom.js";
import { named, t } from "../text.js";
import { keepDrawn } from "../watch.js";
import { badge, card, hint } from "../widgets.js";

const findingRow = ({ severity, message, action }) =>
  el("div", { class: "finding" }, badge(severity), el("div", {}, el("p", {}, message), hint(action)));

const checks = (key, names) =>
  names.length > 0 && hint(t(key, { checks: names.map((name) => named("check", name)).join(", ") }));

export function findingsPanel(shared) {
  const verdict = el("div", { class: "verdict", role: "status" }, t("working"));
  const list = el("div", { class: "stack findings", tabindex: 0 });
  const fault = keepDrawn(async () => {
    const quality = await get("/qc").catch((error) => {
      // An earlier pass must not stand for data that could not be checked.
      fillIfChanged(verdict, "not_checked", badge);
      throw error;
    });
    shared.findings = quality.findings;
    fillIfChanged(verdict, quality.verdict, badge);
    fillIfChanged(list, quality, ({ findings, checked, not_checked }) => [
      findings.length > 2 && hint(t("findings.count", { count: findings.length })),
      findings.map(findingRow),
      checks("findings.checked", checked),
      checks("findings.not_checked", not_checked),
    ]);
  });
  return card(t("findings.title"), verdict, fault, list);
}
