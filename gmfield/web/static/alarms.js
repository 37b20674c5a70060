// Alarms, seen and heard on every screen.
import { el, fillIfChanged } from "./dom.js";
import { inOurWords } from "./flags.js";
import { alarms, isRecording, onLive } from "./live.js";
import { named, t } from "./text.js";
import { survey } from "./watch.js";
import { button } from "./widgets.js";

const BEEP_EVERY_MS = 2000;
const SHOWN = 2;
let audio, wakeLock;

// Browsers allow sound only after a touch or a key.
for (const name of ["pointerup", "keydown"]) addEventListener(name, () => (audio ??= new AudioContext()).resume());

function beep() {
  navigator.vibrate?.([150, 80, 150]);
  for (const [delayS, frequency] of [[0, 1760], [0.22, 1320]]) {
    const tone = new OscillatorNode(audio, { type: "square", frequency });
    tone.connect(new GainNode(audio, { gain: 0.3 })).connect(audio.destination);
    tone.start(audio.currentTime + delayS);
    tone.stop(audio.currentTime + delayS + 0.16);
  }
}

/** A sleeping screen shows no alarm. */
function stayAwake() {
  if (isRecording() && !wakeLock && !document.hidden) wakeLock = navigator.wakeLock?.request("screen").catch(() => null);
  if (wakeLock && (!isRecording() || document.hidden)) wakeLock = void wakeLock.then((lock) => lock?.release());
}

export function alarmBanner(banner) {
  let [silenced, beepedAt] = [[], 0];

  // A check's alarm tells of one moment, so it goes once it has been seen.
  const acknowledged = new Set();

  function show() {
    const found = (survey.overview?.qc_alarms ?? [])
      .map(({ id, text }) => ({ kind: "qc", port: id, message: text }))
      .filter(({ port }) => !acknowledged.has(port));
    const raised = survey.fault
      ? [{ kind: "offline", message: survey.fault }]
      : [...alarms(), ...found].map((alarm) => ({ ...alarm, title: named("alarm", alarm.kind) }));
    const keys = raised.map(({ kind, port }) => `${kind} ${port}`);
    // An alarm that ends and comes back is heard again.
    silenced = silenced.filter((key) => keys.includes(key));
    const loud = keys.some((key) => !silenced.includes(key)) && (!survey.fault || isRecording());
    const silence = () => {
      silenced = keys;
      for (const { port } of found) acknowledged.add(port);
    };
    const canSound = audio?.state === "running";
    fillIfChanged(banner, [raised, loud, canSound], () =>
      raised.length > 0 &&
      el(
        "div",
        { class: raised.every(({ kind }) => kind === "qc") ? "alarm warn" : "alarm fail" },
        el(
          "div",
          {},
          raised.slice(0, SHOWN).map(({ title, message }) => el("p", {}, el("b", {}, `✕ ${title ? `${title}. ` : ""}`), inOurWords(message))),
          raised.length > SHOWN && el("p", {}, el("b", {}, raised.slice(SHOWN).map(({ title }) => `✕ ${title}. `))),
        ),
        loud && (canSound ? button(t("alarm.silence_it"), silence) : button(t("alarm.allow_sound"))),
      ),
    );
    if (loud && canSound && performance.now() - beepedAt > BEEP_EVERY_MS) {
      beepedAt = performance.now();
      beep();
    }
    document.body.classList.toggle("recording", isRecording() && !survey.fault);
    stayAwake();
  }

  onLive(show);
}
