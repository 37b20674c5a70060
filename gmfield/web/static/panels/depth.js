// The depth of the tapped anomaly: the answer, the fitted profile, and a section beneath it.
import { get } from "../api.js";
import { el, fill } from "../dom.js";
import { cross } from "../map/layers.js";
import { axis, colour, draw, plotArea } from "../plot.js";
import { shared } from "../shared.js";
import { fixed, named, rounded, t } from "../text.js";
import { keepDrawn } from "../watch.js";
import { card, empty, hint, note, stack } from "../widgets.js";

function answer(depth) {
  const words = {
    depth: rounded(depth.depth_m),
    low: rounded(depth.depth_low_m),
    high: rounded(depth.depth_high_m),
    part: named("part", depth.depth_to),
    shape: depth.shape,
    easting: fixed(depth.easting_m, 1),
    northing: fixed(depth.northing_m, 1),
  };
  return [
    el("p", { class: "figure" }, t("depth.answer", words)),
    el("p", {}, t("depth.interval", words)),
    hint(t("place", words)),
  ];
}

function section(depth) {
  const x = depth.distance_m;
  const interval = {
    array: [depth.depth_high_m - depth.depth_m],
    arrayminus: [depth.depth_m - depth.depth_low_m],
    color: colour("ink"),
    width: 12,
  };
  return [
    { name: t("depth.measured"), x, y: depth.values, mode: "markers", marker: { color: colour("rover"), size: 5 } },
    { name: t("depth.fitted"), x, y: depth.fitted, mode: "lines", line: { color: colour("base") } },
    {
      name: t("depth.body"),
      showlegend: false,
      x: [depth.position_m],
      y: [depth.depth_m],
      yaxis: "y2",
      error_y: interval,
      mode: "markers",
      marker: { color: colour("base"), size: 12, symbol: "diamond" },
    },
  ];
}

const layout = (depth) => ({
  xaxis: axis(t("depth.distance"), { anchor: "y2", fixedrange: true }),
  yaxis: axis(depth.unit, { domain: [0.48, 1], fixedrange: true }),
  yaxis2: axis(t("depth.axis"), {
    domain: [0, 0.42],
    range: [1.3 * (depth.depth_high_m ?? depth.depth_m), 0],
    fixedrange: true,
    zeroline: true,
    zerolinecolor: colour("ink"),
  }),
});

export function depthPanel() {
  const [words, area] = [stack(), plotArea(t("depth.section"), "section")];
  words.setAttribute("role", "status");
  let [shownFor, traces] = [null, []];

  function showNone(...explanation) {
    traces = [cross(shared.picked)];
    area.hidden = true;
    fill(words, explanation);
  }

  async function update() {
    const { picked: tapped, channel } = shared;
    const isNewTap = tapped !== shownFor;
    shownFor = tapped;
    if (!tapped) return showNone(empty(t("depth.none")));
    if (isNewTap) showNone(empty(t("working")));
    const depth = await get("/depth", { ...tapped, channel }).catch((error) => {
      if (error.offline) throw error;
      return { warnings: [error.message] };
    });
    if (tapped !== shared.picked) return;
    const warnings = depth.warnings.map((warning) => note(warning));
    if (depth.depth_m == null) showNone(el("p", { class: "figure" }, t("depth.no_estimate")), warnings);
    else {
      traces = [cross(depth)];
      area.hidden = false;
      fill(words, answer(depth), warnings);
      await draw(area, section(depth), layout(depth));
    }
    if (isNewTap) words.scrollIntoView({ block: "nearest" });
  }

  const panel = card(t("depth.title"), null, keepDrawn(update, () => shared.picked, 5000), words, area);
  panel.classList.add("depth");
  return { element: panel, overlay: () => traces };
}
