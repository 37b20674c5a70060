// The latest reading of each magnetometer, and its trace: the last minutes or the whole survey.
import { get } from "../api.js";
import { el, fillIfChanged } from "../dom.js";
import { axis, colour, draw, plotArea, plotTime, timeOfPlot } from "../plot.js";
import { fixed, t, utc } from "../text.js";
import { keepDrawn } from "../watch.js";
import { card, empty, hint, note, row, setOptions } from "../widgets.js";

const STALE_S = 5;
const TIME_AXIS = { type: "date", anchor: "free", position: 0, nticks: 4, tickangle: 0 };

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

const line = ({ role, time_ms, field_nt }) => ({
  name: t(`role.${role}`),
  x: time_ms.map(plotTime),
  y: field_nt,
  yaxis: role === "base" ? "y2" : "y",
  mode: "lines",
  line: { color: colour(role), width: 1.5, simplify: false },
});

function layout(traces, span) {
  const both = traces.length === 2;
  const field = (role, domain) => axis(t(`role.${role}`), { domain, fixedrange: true, nticks: 4 });
  return {
    showlegend: false,
    uirevision: span,
    xaxis: axis("", { ...TIME_AXIS, fixedrange: span === "latest" }),
    yaxis: field("rover", [both ? 0.4 : 0, 1]),
    yaxis2: field("base", [0, both ? 0.32 : 1]),
    margin: { l: 10, r: 10, t: 6, b: 40 },
  };
}

export function tracePanel() {
  const span = el("select", { "aria-label": t("trace.span"), onchange: () => (zoomed = {}) });
  setOptions(span, [["latest", t("trace.latest")], ["whole", t("trace.whole")]]);
  const [readouts, area, none] = [row(), plotArea(t("trace.title"), "trace"), empty(t("working"))];
  const latest = new Map();
  let zoomed = {};

  function onZoom() {
    const { autorange, range } = area.layout.xaxis;
    zoomed = autorange ? {} : { start_ms: timeOfPlot(range[0]), end_ms: timeOfPlot(range[1]) };
  }

  const showReadouts = () => {
    const drawn = [...latest.values()].map(readout);
    fillIfChanged(readouts, drawn.map((one) => one.textContent), () => drawn);
  };
  setInterval(showReadouts, 500);

  async function update() {
    const last = await get("/traces/latest");
    noteArrivals(latest, last);
    showReadouts();
    area.hidden = span.hidden = !last.length;
    none.textContent = last.length ? "" : t("trace.none");
    const chosen = span.value;
    const traces = chosen === "latest" ? last.map((one) => since(last[0].time_ms[0], one)) : await get("/traces", zoomed);
    if (!area.hidden) await draw(area, traces.map(line), layout(traces, chosen), { plotly_relayout: onZoom });
  }

  const fault = keepDrawn(update, () => [span.value, zoomed], 100);
  return card(t("trace.title"), span, fault, readouts, none, area);
}
