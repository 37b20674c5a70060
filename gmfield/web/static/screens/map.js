// Map: any layer, beside the profile chosen on it.
import { mapPanel } from "../map/panel.js";
import { profilePanel } from "../panels/profile.js";
import { columns } from "../widgets.js";

export function mapScreen() {
  const profile = profilePanel();
  const offered = ["colours", "contours", "track", "findings"];
  const map = mapPanel({ size: "with-switches", shown: offered, offered, cuts: true, overlay: profile.overlay });
  return columns("wide-narrow", map, profile.element);
}
