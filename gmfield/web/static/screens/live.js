// Live: is the instrument recording, and is the record safe?
import { live, onLive } from "../live.js";
import { dialTab } from "../panels/dial.js";
import { instrumentsPanel } from "../panels/instruments.js";
import { latestPanel } from "../panels/latest.js";
import { marksPanel } from "../panels/marks.js";
import { readoutsPanel } from "../panels/readouts.js";
import { trackPanel } from "../panels/track.js";
import { columns, stack, tabbed } from "../widgets.js";

function loggingTab() {
  const [marks, instruments] = [marksPanel(), instrumentsPanel()];
  const element = columns("halves", stack(readoutsPanel(), marks, latestPanel()), stack(trackPanel(), instruments));
  // With nothing to watch, starting comes first.
  onLive(() => {
    marks.hidden = !live.loggers?.length;
    const home = element.children[marks.hidden ? 0 : 1];
    if (instruments.parentElement !== home) home[marks.hidden ? "prepend" : "append"](instruments);
  });
  return element;
}

export const liveScreen = () => tabbed("live", { logging: loggingTab, dial: dialTab });
