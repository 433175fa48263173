import { element, shape } from "./dom.js";

/**
 * @typedef {{since: number, until: number}} Window
 * @typedef {{time_ms: number, load: number, response_ms: number | null}} Point
 * @typedef {{step_seconds: number, lines: {name: string, points: Point[]}[]}} Minutes
 */

const WIDTH = 1000;
const LANES = [["fault", "port"], ["write"], ["watchdog", "reload", "start"]];

/**
 * @param {number} time
 * @param {Window} window
 */
function place(time, { since, until }) {
  return Math.min(Math.max((WIDTH * (time - since)) / (until - since), 0), WIDTH);
}

/** @param {Window} window */
export function axisView({ since, until }) {
  const label = (/** @type {number} */ time) => element("span", "", new Date(time).toLocaleString("sv").slice(5, 16));
  return element("div", "axis faint", label(since), label((since + until) / 2), label(until));
}

/**
 * @param {import("./history.js").Event[]} events
 * @param {Window} window
 */
export function timeLineView(events, window) {
  const marks = events.map((event) => {
    const x = Math.min(place(event.time_ms, window), WIDTH - 6);
    const width = Math.max(place(event.time_ms + 1000 * event.seconds, window) - x, 6);
    const y = 10 * LANES.findIndex((kinds) => kinds.includes(event.kind)) + 1;
    return shape("rect", { x, y, width, height: 8, class: event.kind, "data-event": event.id }, shape("title", {}, event.text));
  });
  return element("div", "lanes faint", element("div", "", ...["faults", "writes", "other"].map((name) => element("div", "", name))),
    shape("svg", { viewBox: `0 0 ${WIDTH} 30`, preserveAspectRatio: "none" }, ...marks));
}

/**
 * Where nothing was recorded, the curve has a gap.
 * @param {[number, number | null][]} values
 * @param {number} top
 * @param {number} step
 * @param {Window} window
 */
function curve(values, top, step, window) {
  const strokes = values.map(([time, value], n) => {
    if (value === null) return "";
    const goesOn = n > 0 && values[n - 1][1] !== null && values[n - 1][0] + step === time;
    return `${goesOn ? "L" : "M"}${place(time, window).toFixed(1)},${(19 - (18 * value) / top).toFixed(1)}H${place(time + step, window).toFixed(1)}`;
  });
  return shape("svg", { viewBox: `0 0 ${WIDTH} 20`, preserveAspectRatio: "none" }, shape("path", { d: strokes.join("") }));
}

/**
 * @param {Minutes} minutes
 * @param {Window} window
 */
export function chartsView(minutes, window) {
  const step = 1000 * minutes.step_seconds;
  const charts = minutes.lines.map(({ name, points }) => {
    const busiest = Math.max(...points.map((point) => point.load));
    const slowest = Math.max(...points.map((point) => point.response_ms ?? 0));
    return element("article", "", element("h3", "", name),
      curve(points.map((point) => [point.time_ms, point.load]), 1, step, window),
      element("p", "faint", `load, up to ${Math.round(100 * busiest)}%`),
      slowest > 0 ? curve(points.map((point) => [point.time_ms, point.response_ms]), slowest, step, window) : null,
      slowest > 0 ? element("p", "faint", `mean response time, up to ${slowest.toFixed(1)} ms`) : null);
  });
  return element("div", "", charts.length > 0 ? element("div", "devices", ...charts) : element("p", "faint", "The charts get a point at the end of each minute."));
}
