// The depth of the chosen anomaly: the answer, the fitted profile, and a section beneath it.
import { get, send } from "../api.js";
import { el, fill } from "../dom.js";
import { cross, highlighted } from "../map/layers.js";
import { axis, colour, dots, draw, line, plotArea } from "../plot.js";
import { shared } from "../shared.js";
import { fixed, named, rounded, t } from "../text.js";
import { keepDrawn } from "../watch.js";
import * as w from "../widgets.js";

const quantity = ({ name, value, unit }) => `${name} ${+value.toPrecision(3)} ${unit}`;

export const interval = (depth) =>
  t("depth.interval", {
    low: rounded(depth.depth_low_m),
    high: rounded(depth.depth_high_m),
    part: named("part", depth.depth_to),
    shape: named("shape", depth.shape),
  });

function answer(depth) {
  const rivals = depth.estimates.slice(1).filter((one) => one.weight >= 0.1);
  const rival = (one) => `${named("shape", one.shape)} ${t("unit.m", { value: rounded(one.depth_m) })}`;
  const facts = [
    t("place", { easting: fixed(depth.easting_m, 1), northing: fixed(depth.northing_m, 1) }),
    depth.strike_deg != null && t("strike", { degrees: Math.round(depth.strike_deg) }),
    depth.strength && quantity(depth.strength),
  ];
  return [
    el("p", { class: "figure" }, t("depth.answer", { depth: rounded(depth.depth_m) })),
    depth.depth_below_ground_m != null && el("b", {}, t("depth.ground", { depth: rounded(depth.depth_below_ground_m) })),
    el("p", {}, interval(depth), rivals.length > 0 && ` ${t("depth.rivals", { names: rivals.map(rival).join(", ") })}`),
    w.hint(facts.filter(Boolean).join(" · ")),
  ];
}

const methodRow = ({ method, assumes, depth_m, depth_to, quantity: found, reason }) =>
  w.item(
    [el("b", {}, method), w.hint(reason ?? assumes)],
    el("p", {}, depth_m != null ? t("depth.method", { depth: rounded(depth_m), part: named("part", depth_to) }) : found && quantity(found)),
  );

function drawSection(area, depth) {
  const columns = (pairs) => [0, 1].map((column) => pairs.map((pair) => pair[column]));
  const below = { yaxis: "y2", showlegend: false, hoverinfo: "skip" };
  const error_y = { array: [depth.depth_high_m - depth.depth_m], arrayminus: [depth.depth_m - depth.depth_low_m], color: colour("ink"), width: 8 };
  const traces = [
    dots(t("depth.measured"), depth.distance_m, depth.values, "rover"),
    line(t("depth.fitted"), ...columns(depth.curve), "base"),
    line("", ...columns(depth.outline), "base", { ...below, fill: "toself" }),
    dots("", [depth.position_m], [depth.depth_m], "ink", { ...below, error_y }),
  ];
  const ground = { type: "line", xref: "paper", x0: 0, x1: 1, yref: "y2", y0: depth.clearance_m, y1: depth.clearance_m, line: { color: colour("line"), dash: "dash" } };
  const range = [Math.min(...depth.distance_m), Math.max(...depth.distance_m)];
  return draw(area, traces, {
    uirevision: range.join(),
    shapes: depth.clearance_m == null ? [] : [ground],
    xaxis: axis(t("depth.distance"), { anchor: "y2", fixedrange: true, range }),
    yaxis: axis(depth.unit, { domain: [0.48, 1], fixedrange: true }),
    yaxis2: axis(t("depth.axis"), { domain: [0, 0.42], range: [1.7 * (depth.depth_high_m ?? depth.depth_m), 0], fixedrange: true, zeroline: true, zerolinecolor: colour("ink") }),
  });
}

export function depthPanel() {
  const [words, area, told] = [w.outcome(), plotArea(t("depth.section"), "section"), w.outcome()];
  const methods = w.folded(t("depth.methods"));
  const where = () => ({ ...shared.picked, channel: shared.channel });
  const keep = w.action(t("targets.keep"), told, async () => w.note(t("targets.kept", { name: await send("POST", "/targets", where()) }), "pass"));
  let [shownFor, traces] = [null, []];

  function show(depth, ...explanation) {
    const { picked } = shared;
    const cut = picked?.to_easting_m == null ? [] : highlighted([picked.easting_m, picked.to_easting_m], [picked.northing_m, picked.to_northing_m]);
    traces = [...cut, cross(depth ?? picked)];
    area.hidden = methods.hidden = keep.hidden = !depth;
    fill(words, explanation);
  }

  async function update() {
    const { picked } = shared;
    const isNew = picked !== shownFor;
    shownFor = picked;
    if (isNew) fill(told);
    if (!picked) return show(null, w.empty(t("depth.none")));
    if (isNew) show(null, w.empty(t("working")));
    const depth = await get("/depth", where()).catch((error) => {
      if (error.offline) throw error;
      return { warnings: [error.message] };
    });
    if (picked !== shared.picked) return;
    const warnings = depth.warnings.map((warning) => w.note(warning));
    if (depth.depth_m == null) show(null, el("p", { class: "figure" }, t("depth.no_estimate")), warnings);
    else {
      show(depth, answer(depth), warnings);
      fill(methods.lastChild, depth.methods.map(methodRow));
      await drawSection(area, depth);
    }
    if (isNew) words.scrollIntoView({ block: "nearest" });
  }

  show(null);
  const element = w.card(t("depth.title"), keep, keepDrawn(update, where, 15_000), told, words, area, methods);
  element.classList.add("depth");
  return { element, overlay: () => traces };
}
