// Where the rover has just been.
import { get } from "../api.js";
import { mapFrame } from "../map/frame.js";
import { cross } from "../map/layers.js";
import { line } from "../plot.js";
import { t } from "../text.js";
import { keepDrawn } from "../watch.js";
import { card, hint } from "../widgets.js";

export function trackPanel() {
  const [frame, none] = [mapFrame("small"), hint()];

  async function update() {
    const track = await get("/track");
    none.textContent = track ? "" : t("track.none");
    if (!track) return;
    const { easting_m, northing_m, crs } = track;
    const here = cross({ easting_m: easting_m.at(-1), northing_m: northing_m.at(-1) });
    await frame.draw([line("track", easting_m, northing_m, "rover", { hoverinfo: "skip" }), here], crs);
  }

  return card(t("layer.track"), null, keepDrawn(update), none, frame.element);
}
