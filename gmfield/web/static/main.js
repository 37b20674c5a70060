// The page: header, banners and the four panels.
import { el, fill, fillIfChanged } from "./dom.js";
import { depthPanel } from "./panels/depth.js";
import { findingsPanel } from "./panels/findings.js";
import { mapPanel } from "./panels/map.js";
import { tracePanel } from "./panels/trace.js";
import { t } from "./text.js";
import { survey, watchSurvey } from "./watch.js";
import { button, note, stack } from "./widgets.js";

const page = document.documentElement.dataset;
const themeButton = button("", () => setTheme(page.theme === "night" ? "day" : "night"));

function setTheme(theme) {
  page.theme = localStorage.theme = theme;
  themeButton.textContent = t(theme === "night" ? "theme.day" : "theme.night");
}

const title = el("h1", {}, "gmfield");

function showState() {
  const { overview, fault } = survey;
  if (overview) document.title = title.textContent = `gmfield · ${overview.name}`;
  document.body.classList.toggle("offline", Boolean(fault));
  fillIfChanged(document.getElementById("banners"), [fault, overview?.simulated], () => [
    fault && note(fault, "fail"),
    overview?.simulated && note(t("simulated")),
  ]);
}

// What the panels share: the findings to mark on the map, the tapped place, and its estimate.
const shared = { findings: [], tapped: null, target: null };

setTheme(localStorage.theme ?? "day");
fill(document.querySelector("header"), title, themeButton);
fill(
  document.querySelector("main"),
  stack(findingsPanel(shared), tracePanel()),
  mapPanel(shared),
  depthPanel(shared),
);
watchSurvey(showState);
