// Choosing a transform of the mapped channel, and its options.
import { get } from "../api.js";
import { el, fill } from "../dom.js";
import { shared } from "../shared.js";
import { named, t } from "../text.js";
import * as w from "../widgets.js";

export function transformChoice() {
  const choice = w.select([], { "aria-label": t("map.transform"), onchange: choose });
  const [options, summary] = [el("div", { class: "fields short", onchange: apply }), w.hint()];
  let known;

  function apply() {
    const typed = [...options.querySelectorAll("input")].filter((one) => one.value.trim());
    shared.transform = choice.value && { transform: choice.value, option: typed.map((one) => `${one.name}=${one.value.trim().replace(",", ".")}`) };
  }

  function choose() {
    const chosen = known.find((one) => one.name === choice.value);
    const field = ([name, usual]) => w.labelled(named("parameter", name), w.input({ name, placeholder: usual ?? (chosen.required.includes(name) ? "" : t("automatic")) }));
    // A survey on a local grid has no IGRF to give the main field's direction.
    const direction = chosen && "max_gain" in chosen.options && { inclination_deg: null, declination_deg: null };
    fill(options, Object.entries({ ...chosen?.options, ...direction }).map(field));
    summary.textContent = chosen?.summary ?? "";
    apply();
  }

  async function load() {
    known ??= await get("/transforms");
    w.setOptions(choice, [["", t("map.no_transform")], ...w.namedOptions("transform", known.map((one) => one.name))]);
  }

  return { choice, details: [summary, options], load };
}
