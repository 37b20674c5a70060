// Where the rover has just been, and the way to the planned line.
import { get } from "../api.js";
import { el, fillIfChanged } from "../dom.js";
import { channels, onLive } from "../live.js";
import { mapFrame } from "../map/frame.js";
import { cross, planned } from "../map/layers.js";
import { line } from "../plot.js";
import { shared } from "../shared.js";
import { fixed, t } from "../text.js";
import { keepDrawn } from "../watch.js";
import { card, hint } from "../widgets.js";

const ON_LINE_M = 0.5;
const FRESH_MS = 4000;

const big = (text) => el("p", { class: "figure" }, text);

function guidance({ name, is_line, distance_m, bearing_deg, right_m, ahead_m }) {
  const metres = (value) => t("unit.m", { value: fixed(Math.abs(value), Math.abs(value) < 20 ? 1 : 0) });
  const target = t(is_line ? "findings.line" : "findings.station", { name });
  if (right_m == null) return [big(`${metres(distance_m)} · ${Math.round(bearing_deg)}°`), hint(t("steer.bearing", { target }))];
  const side = right_m > 0 ? `${t("steer.right", { distance: metres(right_m) })} ▶` : `◀ ${t("steer.left", { distance: metres(right_m) })}`;
  return [big(Math.abs(right_m) < ON_LINE_M ? `▲ ${t("steer.on_line")}` : side), hint(t("steer.ahead", { target, distance: metres(ahead_m) }))];
}

export function trackPanel() {
  const [frame, none, steering] = [mapFrame("small"), hint(), el("section", { class: "card steering" })];
  let [way, heardAt] = [null, 0];

  // Guidance from an old fix would lead the operator off the line.
  function showWay() {
    const hasFix = channels().some((one) => one.role !== "base" && one.fix.latitude != null && !one.fixStale);
    const shown = hasFix && performance.now() - heardAt < FRESH_MS && way;
    shared.nearLine = shown && shown.is_line ? shown.name : null;
    // The card keeps its place, or the buttons below it would move under a finger.
    const waiting = way && channels().length > 0;
    fillIfChanged(steering, shown || Boolean(waiting), () => (shown ? guidance(shown) : waiting && [big("–"), hint(t("steer.waiting"))]));
  }

  async function update() {
    const track = await get("/track");
    none.textContent = track ? "" : t("track.none");
    if (!track) return;
    const { easting_m, northing_m, crs } = track;
    [way, heardAt] = [track.steering, performance.now()];
    showWay();
    const here = cross({ easting_m: easting_m.at(-1), northing_m: northing_m.at(-1) });
    await frame.draw([...planned(track.planned), line("track", easting_m, northing_m, "rover", { hoverinfo: "skip" }), here], crs);
  }

  onLive(showWay);
  return { steering, element: card(t("layer.track"), null, keepDrawn(update, undefined, 500), none, frame.element) };
}
