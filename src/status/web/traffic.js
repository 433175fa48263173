import { byId, element } from "./dom.js";

/**
 * @typedef {{time_us: number, line: string, direction: string, kind: string, gap_ms: number | null, client: string,
 *   unit: number | null, bytes: string, meaning: string, streamed?: boolean}} Frame
 * @typedef {{next: number, lost: number, frames: Frame[]}} Page
 */

const KEPT = 2000;
const SHOWN = 200;
const filter = /** @type {HTMLInputElement} */ (byId("filter"));
const everyFrame = /** @type {HTMLInputElement} */ (byId("every-frame"));

/** Oldest first. A number stands for that many lost frames. @type {(Frame | number)[]} */
let entries = [];
/** What was there when the view was paused. @type {(Frame | number)[] | null} */
let frozen = null;

/**
 * Every word must occur, and none that starts with a minus.
 * @param {Frame} frame
 * @param {string[]} words
 */
function matches(frame, words) {
  const text = `${frame.line} ${frame.kind} ${frame.client} ${frame.meaning} ${frame.bytes}`.toLowerCase();
  /** @param {string} word */
  const occurs = (word) => (word.startsWith("unit:") ? word === `unit:${frame.unit}` : text.includes(word));
  return words.every((word) => (word.length > 1 && word.startsWith("-") ? !occurs(word.slice(1)) : occurs(word)));
}

/** @param {Frame | number} entry */
export function entryView(entry) {
  if (typeof entry === "number") return element("div", "lost", `${entry} frames were lost here, because this page did not keep up.`);
  const time = new Date(entry.time_us / 1000);
  const cells = [
    `${time.toTimeString().slice(0, 8)}.${String(time.getMilliseconds()).padStart(3, "0")}`,
    entry.gap_ms === null ? "" : `+${entry.gap_ms.toFixed(1)} ms`,
    entry.line,
    `${entry.direction === "out" ? "→" : "←"} ${entry.kind}`,
    entry.client,
    entry.meaning,
  ];
  const view = element("div", `frame ${entry.kind}`, ...cells.map((cell) => element("span", "", cell)));
  view.title = entry.bytes.replace(/../g, "$& ");
  return view;
}

function render() {
  const words = filter.value.toLowerCase().split(" ").filter(Boolean);
  const shown = (frozen ?? entries).filter((entry) => typeof entry === "number" || matches(entry, words));
  byId("frames").replaceChildren(...shown.slice(-SHOWN).reverse().map(entryView));
}

/**
 * A stream would push all else out, so only the latest sound frame of each is kept.
 * @param {(Frame | number)[]} all
 */
function thinned(all) {
  const streamed = all.filter((entry) => typeof entry !== "number" && entry.streamed);
  if (streamed.length > 0) byId("streams").hidden = false;
  const latest = new Set(new Map(streamed.map((frame) => [/** @type {Frame} */ (frame).line, frame])).values());
  return everyFrame.checked ? all : all.filter((entry) => typeof entry === "number" || !entry.streamed || latest.has(entry));
}

/** @param {Page[]} pages */
export function showTraffic(pages) {
  const added = pages.flatMap((page) => (page.lost > 0 ? [page.lost, ...page.frames] : page.frames));
  entries = thinned([...entries, ...added]).slice(-KEPT);
  if (!frozen && added.length > 0) render();
}

filter.addEventListener("input", render);
byId("pause").addEventListener("click", () => {
  frozen = frozen ? null : entries;
  byId("pause").textContent = frozen ? "Resume" : "Pause";
  render();
});
