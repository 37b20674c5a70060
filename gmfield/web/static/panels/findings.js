// The verdict, and each finding with what to do about it.
import { el } from "../dom.js";
import { showOnMap } from "../shared.js";
import { named, t } from "../text.js";
import { following } from "../watch.js";
import { badge, button, card, hint, item, link, row } from "../widgets.js";

const findingRow = (finding) =>
  item(
    [el("p", { class: "finding" }, badge(finding.severity), " ", finding.message), hint(finding.action)],
    finding.easting_m != null && button(t("findings.show"), () => showOnMap(finding)),
  );

const checks = (key, names) =>
  names.length > 0 && hint(t(key, { checks: names.map((name) => named("check", name)).join(", ") }));

function verdictOf({ verdict, findings, checked, not_checked }) {
  if (!checked.length)
    return [
      el("p", { class: "verdict" }, badge("not_checked"), t("findings.no_data")),
      row(link(t("go.log"), "#live"), link(t("go.import"), "#data/import")),
    ];
  return [
    el("p", { class: "verdict", role: "status" }, badge(verdict), t(`verdict.${verdict}`)),
    findings.length > 0 && el("div", { class: "stack findings", tabindex: 0 }, findings.map(findingRow)),
    checks("findings.checked", checked),
    checks("findings.not_checked", not_checked),
  ];
}

export const findingsPanel = () => card(t("findings.title"), null, following("/qc", verdictOf, 1000));
