// Today: whether the crew can leave, and what is left to do.
import { mapPanel } from "../map/panel.js";
import { findingsPanel } from "../panels/findings.js";
import { columns, stack } from "../widgets.js";

export function todayScreen() {
  const map = mapPanel({ shown: ["colours", "track", "findings"], onPick: () => (location.hash = "interpret/depth") });
  return columns("halves", stack(findingsPanel()), map);
}
