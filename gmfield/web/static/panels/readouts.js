// The latest reading of each magnetometer, and its last minutes.
import { get } from "../api.js";
import { el, fillIfChanged } from "../dom.js";
import { plotArea } from "../plot.js";
import { fixed, t, utc } from "../text.js";
import { keepDrawn } from "../watch.js";
import { card, hint, note, row } from "../widgets.js";
import { drawTraces } from "./trace.js";

const STALE_S = 5;

/** Notes when each role's last reading changed. Arrival decides, since clocks may disagree. */
function noteArrivals(latest, traces) {
  for (const { role, logged, time_ms, field_nt } of traces) {
    const [time, before] = [time_ms.at(-1), latest.get(role)];
    if (before?.time === time) continue;
    const intervalS = time_ms.length > 1 ? (time - time_ms.at(-2)) / 1000 : 0;
    const patienceS = Math.max(STALE_S, Math.min(3 * intervalS, 180));
    const arrived = performance.now();
    latest.set(role, { role, logged, time, value: field_nt.at(-1), arrived, patienceS });
  }
}

function readout({ role, logged, time, value, arrived, patienceS }) {
  const stale = logged && performance.now() - arrived > 1000 * patienceS;
  return el(
    "div",
    { class: stale ? "readout stale" : "readout", "data-role": role },
    el("p", { class: "figure", style: stale ? null : `color: var(--${role})` }, `${fixed(value)} nT`),
    stale ? note(t("trace.stale", { role: t(`role.${role}`), time: utc(time) }), "fail")
      : hint(`${t(`role.${role}`)} · ${utc(time)} UTC`),
  );
}

/** A slow base's last readings reach back hours, which would squeeze the rover's into a corner. */
function since(startMs, trace) {
  const kept = (_, index) => trace.time_ms[index] >= startMs;
  return { ...trace, time_ms: trace.time_ms.filter(kept), field_nt: trace.field_nt.filter(kept) };
}

export function readoutsPanel() {
  const [readouts, area, none] = [row(), plotArea(t("trace.title"), "trace"), hint()];
  const latest = new Map();

  const showReadouts = () => {
    const drawn = [...latest.values()].map(readout);
    fillIfChanged(readouts, drawn.map((one) => one.textContent), () => drawn);
  };
  setInterval(showReadouts, 500);

  async function update() {
    const last = await get("/traces/latest");
    noteArrivals(latest, last);
    showReadouts();
    area.hidden = !last.length;
    none.textContent = last.length ? "" : t("trace.none");
    if (last.length) await drawTraces(area, last.map((trace) => since(last[0].time_ms[0], trace)));
  }

  return card(t("trace.title"), null, keepDrawn(update, undefined, 100), readouts, none, area);
}
