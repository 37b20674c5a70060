// Data: bringing files in, editing readings, gravity loops, and the settings.
import { gravityTab } from "../panels/gravity.js";
import { importTab } from "../panels/importing.js";
import { readingsTab } from "../panels/readings.js";
import { settingsTab } from "../panels/settings.js";
import { tabbed } from "../widgets.js";

export const dataScreen = () =>
  tabbed("data", { import: importTab, readings: readingsTab, gravity: gravityTab, settings: settingsTab });
