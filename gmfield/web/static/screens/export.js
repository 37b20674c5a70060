// Export: each product of the survey, in each of its formats.
import { ask, get } from "../api.js";
import { fillIfChanged } from "../dom.js";
import { offered } from "../download.js";
import { shared } from "../shared.js";
import { named, t } from "../text.js";
import { keepDrawn } from "../watch.js";
import * as w from "../widgets.js";

const TRANSFORMABLE = ["grid", "map"];

function productCard({ product, formats, channels }) {
  const told = w.outcome();
  const channel = channels.length > 0 && w.select(w.namedOptions("channel", channels), { "aria-label": t("map.channel") });
  const transformed = () => TRANSFORMABLE.includes(product) && shared.transform;
  const using = w.hint();
  const tell = async () => (using.textContent = transformed() ? t("export.transform", { name: named("transform", shared.transform.transform) }) : "");
  const order = async (format) => offered(await ask("/exports", { product, format, channel: channel.value, ...(transformed() && shared.transform) }));
  const buttons = formats.map((format) => w.action(named("format", format), told, () => order(format)));
  return w.card(named("product", product), channel, w.hint(named("about", product)), keepDrawn(tell, transformed), using, w.row(buttons), told);
}

export function exportScreen() {
  const [cards, words] = [w.columns("cards"), w.stack(w.empty(t("working")))];
  async function update() {
    const offers = await get("/exports");
    fillIfChanged(words, offers.length < 2, (few) => few && w.empty(t("export.none"), w.link(t("go.import"), "#data/import")));
    fillIfChanged(cards, offers, () => offers.map(productCard));
  }
  return [keepDrawn(update, undefined, 10_000), words, cards, w.row(w.link(t("export.api"), "/api/docs"))];
}
