// The anomaly map, with the track, the findings and the tapped anomaly drawn on it.
import { get } from "../api.js";
import { el } from "../dom.js";
import { axis, draw, literal, plotArea, showAll, zoom } from "../plot.js";
import { named, t } from "../text.js";
import { keepDrawn, survey } from "../watch.js";
import { button, card, empty, hint, setOptions } from "../widgets.js";

// Blue to red through pale yellow: it keeps its order for colour-blind eyes.
const COLOURS = ["#2b3a8f", "#5c9bcb", "#cfe8ef", "#fff6bd", "#fbae5e", "#dd4a2c", "#8f0a26"];

/** The background is pale. The weaker side is stretched at most fourfold, so noise stays pale too. */
function colouring([low, median, high]) {
  const least = Math.max(median - low, high - median, 1e-6) / 4;
  const [below, above] = [Math.max(median - low, least), Math.max(high - median, least)];
  const middle = below / (below + above);
  const stop = (step) => (step <= 3 ? middle * (step / 3) : 1 - (1 - middle) * ((6 - step) / 3));
  const colorscale = COLOURS.map((shade, step) => [stop(step), shade]);
  return { zmin: median - below, zmax: median + above, colorscale };
}

const heatMap = (grid) => ({
  type: "heatmap",
  x: grid.easting_m,
  y: grid.northing_m,
  z: grid.values,
  ...colouring(grid.colour_levels),
  colorbar: {
    title: { text: literal(grid.unit), side: "top" },
    orientation: "h",
    thickness: 12,
    exponentformat: "none",
    nticks: 5,
    tickangle: 0,
  },
  hoverinfo: "none",
});

const markers = (x, y, marker) => ({ x, y, marker, mode: "markers", hoverinfo: "skip" });
const places = (items, marker) =>
  markers(items.map((one) => one.easting_m), items.map((one) => one.northing_m), marker);

function layers(grid, { findings, target }) {
  const outline = { color: "#000", width: 1.5 };
  const placed = findings.filter((finding) => finding.easting_m != null);
  return [
    heatMap(grid),
    markers(grid.track_easting_m, grid.track_northing_m, { size: 2, color: "rgba(0,0,0,0.45)" }),
    places(placed, { symbol: "triangle-up", size: 13, color: "#ffc933", line: outline }),
    places(target ? [target] : [], { symbol: "cross", size: 15, color: "#fff", line: outline }),
  ];
}

export function mapPanel(shared) {
  const choice = el("select", { "aria-label": t("map.channel"), onchange: chooseChannel });
  const [area, none, caveats] = [plotArea(t("map.title"), "map"), empty(t("working")), hint()];
  const control = (sign, label, action) => button(sign, action, { "aria-label": t(label) });
  const controls = el(
    "div",
    { class: "row", hidden: true },
    choice,
    control("+", "map.zoom_in", () => zoom(area, 0.5)),
    control("−", "map.zoom_out", () => zoom(area, 2)),
    button(t("map.all"), () => showAll(area)),
  );
  // Until the user chooses, the server does: the best channel may appear later than others.
  let channel = null;
  let map, fetchedFor;

  function chooseChannel() {
    channel = choice.value;
    shared.tapped = shared.target = null;
  }

  function onTap({ points: [point] }) {
    shared.tapped = { easting_m: point.x, northing_m: point.y, channel: map.channel };
  }

  async function update() {
    const wanted = `${survey.overview.revision} ${channel}`;
    if (wanted !== fetchedFor) [map, fetchedFor] = [await get("/map", { channel }), wanted];
    setOptions(choice, map.channels.map((name) => [name, named("channel", name)]));
    choice.value = channel ?? map.channel;
    controls.hidden = !map.channels.length;
    area.hidden = !map.grid;
    none.textContent = map.grid ? "" : (map.reason ?? t("map.none"));
    caveats.textContent = map.grid?.warnings.join(" ") ?? "";
    if (!map.grid) return;
    const frame = map.grid.crs ?? t("map.local");
    const layout = {
      showlegend: false,
      dragmode: "pan",
      xaxis: axis(t("map.easting", { frame }), { nticks: 5, tickangle: 0 }),
      yaxis: axis(t("map.northing"), { scaleanchor: "x", nticks: 5, tickangle: -90 }),
    };
    await draw(area, layers(map.grid, shared), layout, { plotly_click: onTap });
  }

  const marked = () => shared.findings.map((finding) => finding.easting_m);
  const fault = keepDrawn(update, () => [channel, marked(), shared.target?.easting_m]);
  return card(t("map.title"), controls, fault, none, area, caveats);
}
