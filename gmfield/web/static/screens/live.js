// Live: what the instruments read now.
import { readoutsPanel } from "../panels/readouts.js";

export const liveScreen = () => readoutsPanel();
