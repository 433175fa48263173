import { axisView, chartsView, timeLineView } from "./charts.js";
import { byId, element, get, morph } from "./dom.js";
import { entryView } from "./traffic.js";

/**
 * @typedef {{id: number, time_ms: number, seconds: number, kind: string, line?: string, cause?: string, text: string,
 *   extent: string}} Event
 * @typedef {{file: string, error: string | null, now_ms: number} | null} History
 * @typedef {import("./traffic.js").Frame} Frame
 */

const REFRESH_MS = 10000;
const span = /** @type {HTMLSelectElement} */ (byId("span"));
const kind = /** @type {HTMLSelectElement} */ (byId("kind"));
const until = /** @type {HTMLInputElement} */ (byId("until"));

/** @type {History} */
let history = null;
/** @type {{more: boolean, events: Event[]}} */
let page = { more: false, events: [] };
/** The frames of the faults that are unfolded, by id. @type {Map<number, Frame[]>} */
const unfolded = new Map();
let failure = "";
let fetches = 0;
let nextFetch = 0;

/** @param {Event} event */
function eventView(event) {
  const isSpell = event.kind === "fault" || event.kind === "port";
  const frames = unfolded.get(event.id);
  const button = event.kind === "fault" ? element("button", "", "Frames") : null;
  button?.setAttribute("aria-expanded", String(frames !== undefined));
  const view = element("div", `event ${event.kind}`,
    element("span", "faint", new Date(event.time_ms).toLocaleString("sv")),
    element("span", "state", event.kind),
    element("span", "", event.text, " ", element("span", "faint", [isSpell && `${event.cause} on ${event.line}`, event.extent].filter(Boolean).join(", "))),
    button,
    frames ? element("div", "log", ...(frames.length > 0 ? frames.map(entryView) : ["No frames were kept."])) : null);
  view.dataset.event = String(event.id);
  return view;
}

function render() {
  const trouble = history?.error ? `Nothing new is recorded: cannot write ${history.file}: ${history.error}` : failure;
  byId("history-error").textContent = trouble;
  byId("history-error").hidden = trouble === "";
  morph(byId("events"), element("div", "", ...page.events.map(eventView).reverse(),
    page.events.length === 0 ? element("p", "faint", "No events in this time.") : null,
    page.more ? element("p", "faint", "There are earlier events. Choose a shorter time, or one kind.") : null));
}

async function refresh() {
  if (!history) return;
  const own = ++fetches;
  // The gateway's clock may differ from the browser's.
  const end = until.value ? new Date(until.value).getTime() : history.now_ms + 1000;
  const window = { since: Math.max(end - Number(span.value) * 3600000, 0), until: end };
  const query = `since=${window.since}&until=${window.until}`;
  nextFetch = Infinity;
  try {
    const [events, minutes] = [await get(`api/history?${query}&kind=${kind.value}`), await get(`api/history/minutes?${query}`)];
    if (own !== fetches) return;
    [page, failure] = [events, ""];
    morph(byId("time-line"), element("div", "", timeLineView(page.events, window), axisView(window)));
    morph(byId("charts"), chartsView(minutes, window));
  } catch (error) {
    failure = error instanceof Error ? error.message : String(error);
  }
  // A long time costs the gateway more, and changes less.
  nextFetch = performance.now() + REFRESH_MS * Math.max(1, Number(span.value) / 24);
  render();
}

/** @param {MouseEvent} click */
async function unfold(click) {
  const target = /** @type {Element} */ (click.target);
  const id = Number(target.closest("[data-event]")?.getAttribute("data-event"));
  const isMark = target.closest("svg") !== null;
  if (!id || !(isMark || target.closest("button"))) return;
  try {
    const isFault = page.events.some((event) => event.id === id && event.kind === "fault");
    if (isFault && (isMark || !unfolded.delete(id))) unfolded.set(id, (await get(`api/history/frames?event=${id}`)).frames);
  } catch (error) {
    failure = error instanceof Error ? error.message : String(error);
  }
  render();
  byId("events").querySelector(`[data-event="${id}"]`)?.scrollIntoView({ block: "nearest" });
}

/** @param {History} latest */
export function followHistory(latest) {
  history = latest;
  byId("history").hidden = byId("to-history").hidden = !history;
  if (performance.now() >= nextFetch) refresh();
}

for (const control of [span, kind, until]) control.addEventListener("change", refresh);
byId("history").addEventListener("click", unfold);
