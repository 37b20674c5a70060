// A background job: its start, progress, cancel and result. It outlives a reload of the page.
import { ask, get, writes } from "../api.js";
import { el, fillIfChanged } from "../dom.js";
import { t } from "../text.js";
import { isShown, pause, survey } from "../watch.js";
import * as w from "../widgets.js";

const isActive = (job) => job?.state === "running" || job?.state === "cancelling";

/** `order` gives the body that starts the job, and `onResult` is told of each new result. */
export function jobControls(kind, label, order, onResult) {
  const path = `/jobs/${kind}`;
  const [told, state, bar] = [w.outcome(), w.outcome(), el("progress", { hidden: true, "aria-label": label })];
  let [job, shownId] = [undefined, null];

  const begin = async (body) => show(await ask(path, body));
  const run = w.action(label, told, () => begin(order()), { class: "primary" });
  const cancel = w.action(t("job.cancel"), told, async () => show(await ask(path, undefined, "DELETE")), { hidden: true });

  function show(latest) {
    const wasActive = isActive(job);
    job = latest;
    run.disabled = isActive(job);
    bar.hidden = cancel.hidden = !isActive(job);
    if (job?.progress == null) bar.removeAttribute("value");
    else bar.value = job.progress;
    // A terrain job changes the survey itself, and its result follows later changes.
    const outdated = kind !== "terrain" && job?.result && job.revision !== survey.overview?.revision;
    fillIfChanged(state, [job?.state, job?.error, outdated, wasActive && !job], () => [
      wasActive && !job && w.note(t("job.lost")),
      job?.error && w.note(job.error, "fail"),
      job?.state.startsWith("cancel") && w.note(t(job.result ? "job.best_so_far" : `job.${job.state}`)),
      outdated && w.hint(t("job.outdated")),
    ]);
    if (!job?.result || job.id === shownId) return;
    shownId = job.id;
    writes.count++;
    onResult(job.result);
  }

  const element = w.stack(w.row(run, cancel), bar, told, state);
  (async () => {
    for (;;) {
      const asked = job;
      if (isShown(element) && !survey.fault) {
        const latest = job === undefined || isActive(job) ? await get(path).catch(() => job) : job;
        // A start or a cancel may have answered meanwhile, with newer news.
        if (job === asked && (latest || latest !== job)) show(latest);
      }
      await pause(300);
    }
  })();
  return { element, begin };
}
