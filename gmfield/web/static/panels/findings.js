// The verdict, each finding with what to do about it, and the places to measure again.
import { ask, send } from "../api.js";
import { el } from "../dom.js";
import { offered } from "../download.js";
import { showOnMap } from "../shared.js";
import { count, named, t } from "../text.js";
import { following } from "../watch.js";
import * as w from "../widgets.js";

const PLACES_LISTED = 100;

/** Outside the list, which is redrawn while readings arrive and would lose what was typed. */
function waiverForm() {
  const [about, reason, told] = [w.hint(), w.input(), w.outcome()];
  let id;
  const close = () => void (element.hidden = true);
  const waive = () => send("PUT", `/waivers/${id}`, { reason: reason.value }).then(close);
  const buttons = w.row(w.action(t("findings.waive_it"), told, waive, { class: "primary" }), w.button(t("job.cancel"), close));
  const element = w.stack(about, w.labelled(t("findings.reason"), reason), buttons, told);
  close();

  function open(finding) {
    [id, about.textContent, reason.value, element.hidden] = [finding.id, finding.message, "", false];
    reason.focus();
  }

  return { element, open };
}

function placeRow({ name, kind, severity, checks, length_m, path }) {
  const [easting_m, northing_m] = path[path.length >> 1];
  const size = kind === "segment" && length_m != null && t("unit.m", { value: count(Math.round(length_m)) });
  const why = checks.split(";").map((check) => named("check", check)).join(", ");
  return w.item(
    [el("p", {}, w.badge(severity), " ", el("b", {}, t(kind === "station" ? "findings.station" : "findings.line", { name }))), w.hint([size, why].filter(Boolean).join(" · "))],
    easting_m != null && w.button(t("findings.show"), () => showOnMap({ easting_m, northing_m })),
  );
}

export function findingsPanel() {
  const [waiver, told] = [waiverForm(), w.outcome()];
  const folds = Object.fromEntries(["again", "waived", "checks"].map((name) => [name, w.folded("")]));
  const save = (format) => w.action(named("format", format), told, async () => offered(await ask("/exports", { product: "remeasure", format })));
  const saving = w.row(["gpx", "kml", "csv"].map(save));

  function fold(name, number, ...children) {
    folds[name].firstChild.textContent = t(`findings.${name}`, { count: count(number) });
    folds[name].lastChild.replaceChildren(...children.flat());
    return number > 0 && folds[name];
  }

  const findingRow = (finding) =>
    w.item(
      [el("p", { class: "finding" }, w.badge(finding.severity), " ", finding.message), w.hint(finding.action)],
      finding.easting_m != null && w.button(t("findings.show"), () => showOnMap(finding)),
      w.button(t("findings.waive"), () => waiver.open(finding)),
    );
  const waivedRow = ({ id, message, waived }) =>
    w.item([el("p", {}, message), w.hint(waived)], w.action(t("edit.undo"), told, () => send("DELETE", `/waivers/${id}`)));

  function draw({ verdict, findings, waived, remeasure, checked, not_checked, conventions }) {
    if (!checked.length)
      return [
        el("p", { class: "verdict" }, w.badge("not_checked"), t("findings.no_data")),
        w.row(w.link(t("go.log"), "#live/logging"), w.link(t("go.import"), "#data/import")),
      ];
    const limit = (name) => el("p", {}, el("b", {}, `${named("check", name)}: `), conventions[name]);
    const lacking = w.hint(not_checked.length ? t("findings.not_checked", { checks: not_checked.map((name) => named("check", name)).join(", ") }) : "");
    return [
      el("p", { class: "verdict", role: "status" }, w.badge(verdict), t(`verdict.${verdict}`)),
      findings.length > 0 && el("div", { class: "stack findings", tabindex: 0 }, findings.map(findingRow)),
      fold("again", remeasure.length, saving, remeasure.slice(0, PLACES_LISTED).map(placeRow)),
      fold("waived", waived.length, waived.map(waivedRow)),
      fold("checks", checked.length, checked.map(limit), lacking),
    ];
  }

  return w.card(t("findings.title"), null, waiver.element, following("/qc", draw, 3000), told);
}
