// The last minutes of the rover and the base.
import { get } from "../api.js";
import { plotArea } from "../plot.js";
import { t } from "../text.js";
import { keepDrawn } from "../watch.js";
import { card, hint } from "../widgets.js";
import { drawTraces } from "./trace.js";

/** A slow base's last readings reach back hours, which would squeeze the rover's into a corner. */
function since(startMs, trace) {
  const kept = (_, index) => trace.time_ms[index] >= startMs;
  return { ...trace, time_ms: trace.time_ms.filter(kept), field_nt: trace.field_nt.filter(kept) };
}

export function latestPanel() {
  const [area, none] = [plotArea(t("trace.title"), "trace"), hint()];

  async function update() {
    const last = await get("/traces/latest");
    area.hidden = !last.length;
    none.textContent = last.length ? "" : t("trace.none");
    if (last.length) await drawTraces(area, last.map((trace) => since(last[0].time_ms[0], trace)));
  }

  return card(t("trace.title"), null, keepDrawn(update, undefined, 500), none, area);
}
