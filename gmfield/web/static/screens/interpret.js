// Interpret: what is that anomaly, and how deep is it?
import { mapPanel } from "../map/panel.js";
import { depthPanel } from "../panels/depth.js";
import { columns } from "../widgets.js";

export function interpretScreen() {
  const depth = depthPanel();
  return columns("halves", mapPanel({ shown: ["colours", "track"], overlay: depth.overlay }), depth.element);
}
