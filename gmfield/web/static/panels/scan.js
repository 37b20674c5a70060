// The boundary scan: how deep a layer's top or bottom can be.
import { el, fill } from "../dom.js";
import { axis, colour, draw, plotArea } from "../plot.js";
import { t, typedNumber } from "../text.js";
import * as w from "../widgets.js";
import { jobControls } from "./job.js";

/** To three figures, away from the middle of the range. */
function outward(depth, round) {
  const step = 10 ** (Math.floor(Math.log10(depth)) - 2);
  return Number((round(depth / step) * step).toPrecision(3));
}

function inWords({ highest_m, lowest_m }, sensor_m) {
  const least = highest_m === null ? null : outward(sensor_m - highest_m, Math.floor);
  const most = lowest_m === null ? null : outward(sensor_m - lowest_m, Math.ceil);
  const words = least && most ? "scan.between" : least ? "scan.at_least" : most ? "scan.at_most" : "scan.open";
  return t(words, { least, most });
}

function drawCurves(area, scan) {
  const x = scan.heights_m.map((height) => scan.sensor_m - height);
  const curve = (name, y, more) => ({ x, y, name: t(name), mode: "lines+markers", ...more });
  const [x0, x1] = [scan.highest_m === null ? x[0] : scan.sensor_m - scan.highest_m, scan.lowest_m === null ? x.at(-1) : scan.sensor_m - scan.lowest_m];
  const traces = [
    curve("scan.free", scan.free, { line: { color: colour("line") } }),
    curve("scan.bounded", scan.bounded, { line: { color: colour("rover") } }),
    curve("scan.allowed", x.map(() => scan.allowed_misfit), { mode: "lines", line: { color: colour("base"), dash: "dash" } }),
  ];
  return draw(area, traces, {
    showlegend: true,
    shapes: [{ type: "rect", yref: "paper", x0, x1, y0: 0, y1: 1, fillcolor: colour("rover"), opacity: 0.15, line: { width: 0 } }],
    xaxis: axis(t("scan.depth"), { fixedrange: true }),
    yaxis: axis(t("scan.misfit"), { fixedrange: true, autorangeoptions: { clipmax: 3 * scan.allowed_misfit } }),
  });
}

/** `common` gives the options that the scan shares with the inversion. */
export function scanPanel(common) {
  const [boundaries, layer] = [w.input({ placeholder: "-20; -60" }), w.input({ placeholder: "1" })];
  const move = w.select(w.namedOptions("scan.move", ["top", "bottom", "layer"]));
  const [words, area] = [w.outcome(), plotArea(t("scan.title"), "section")];
  area.hidden = true;

  // Not split at commas, which may be decimal.
  const heights = () => boundaries.value.split(/[;\s]+/).filter(Boolean).map((text) => typedNumber(text, t("scan.boundaries")));
  const order = () => ({ ...common(), boundaries_m: heights(), move: move.value, layer: typedNumber(layer.value, t("inversion.layer")) ?? 1 });

  function onResult(scan) {
    const range = t(scan.move === "bottom" ? "scan.bottom" : "scan.top", { layer: scan.layer, range: inWords(scan, scan.sensor_m) });
    const uniform = scan.uniform?.fits && el("p", {}, t("scan.uniform", { range: inWords(scan.uniform, scan.sensor_m) }));
    fill(words, el("b", {}, range), uniform, scan.warnings.map((warning) => w.note(warning)), w.hint(t("scan.help")));
    area.hidden = false;
    drawCurves(area, scan);
  }

  const form = w.fields(w.labelled(t("scan.boundaries"), boundaries), w.labelled(t("scan.move"), move), w.labelled(t("inversion.layer"), layer));
  return w.folded(t("scan.title"), form, jobControls("scan", t("scan.run"), order, onResult).element, words, area);
}
