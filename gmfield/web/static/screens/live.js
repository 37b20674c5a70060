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
  const [marks, instruments, track] = [marksPanel(), instrumentsPanel(), trackPanel()];
  const element = columns("halves", stack(readoutsPanel(), track.steering, marks, instruments), stack(latestPanel(), track.element));
  onLive(() => (marks.hidden = !live.loggers?.length));
  return element;
}

export const liveScreen = () => tabbed("live", { logging: loggingTab, dial: dialTab });
