import { pause } from "./dom.js";

/**
 * Calls `look` until the signal ends it, `interval()` milliseconds apart, while the tab is in view.
 * An event stream would hold one of a browser's six connections for each open tab, and the seventh would hang.
 */
export async function poll(look, interval, signal) {
  for (await pause(interval()); !signal.aborted; await pause(interval())) {
    if (!document.hidden) await look().catch(reportError);
  }
}
