// Today: whether the crew can leave, and what is left to do.
import { mapPanel } from "../map/panel.js";
import { findingsPanel } from "../panels/findings.js";
import { instrumentList } from "../panels/instruments.js";
import { planPanel } from "../panels/plan.js";
import { t } from "../text.js";
import { card, columns, empty, link, stack } from "../widgets.js";

export function todayScreen() {
  const map = mapPanel({ shown: ["colours", "track", "plan", "findings"], onPick: () => (location.hash = "interpret/depth") });
  const instruments = card(t("live.instruments"), null, instrumentList(empty(t("live.none"), link(t("go.log"), "#live/logging"))));
  return columns("halves", stack(findingsPanel(), planPanel(), instruments), map);
}
