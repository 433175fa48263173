import { byId, duration, element, morph, shape } from "./dom.js";

/**
 * @typedef {{cause: string, text: string} | null} Diagnosis
 * @typedef {{name: string, value: number | string | null, unit: string, age_seconds: number}} Point
 * @typedef {{unit: number, name: string, address: number, protocol: string, profile: string, state: string,
 *   diagnosis: Diagnosis, requests: number, failures: number, exceptions: number, timeouts: number, late: number,
 *   garbled: number, failed_in_a_row: number, cut_off: boolean, response_ms: number[], points: Point[]}} Device
 * @typedef {{address: number, unit: number | null, table: string, first: number, count: number,
 *   period_seconds: number | null, age_seconds: number | null}} HeardRange
 * @typedef {{name: string, port: string, settings: string, open: boolean, diagnosis: Diagnosis, load: number,
 *   warnings: {cause: string, text: string}[], waiting: number, stray_bytes: number, devices: Device[],
 *   advice: {text: string} | null, overheard: {ranges: HeardRange[]} | null}} Line
 * @typedef {{address: string, priority: string, access: string, requests: number, exceptions: number,
 *   idle_seconds: number, tls: {subject: string, role: string | null, expires: string, seconds_left: number} | null}} Client
 * @typedef {{listener: string, file: string, subject: string, expires: string, seconds_left: number}} Certificate
 * @typedef {{name: string, port: string, settings: string, protocol: string, open: boolean, diagnosis: Diagnosis,
 *   warnings: {cause: string, text: string}[], requests: number, answers: number, exceptions: number, dropped: number,
 *   stray_bytes: number}} Master
 * @typedef {{name: string, client: string, state: string, silent_for_seconds: number, silent_seconds: number | null,
 *   trips: number, writes: number, writes_pending: number, cut_off: number[]}} Watchdog
 * @typedef {{version: string, simulated: boolean, uptime_seconds: number, lines: Line[], masters: Master[],
 *   watchdogs: Watchdog[], certificates: Certificate[], client_count: number, clients: Client[]}} Status
 */

/**
 * @param {string} tag
 * @param {(string | number)[]} cells
 */
function row(tag, cells) {
  return element("tr", "", ...cells.map((cell) => element(tag, "", String(cell))));
}

/** @param {number[]} times */
function plot(times) {
  if (times.length === 0) return null;
  const slowest = Math.max(...times);
  const points = times.map((time, n) => `${60 - times.length + n},${(19 - (17 * time) / Math.max(slowest, 1)).toFixed(1)}`).join(" ");
  const drawing = shape("svg", { viewBox: "0 0 59 20", preserveAspectRatio: "none" }, shape("polyline", { points }));
  return element("div", "faint", drawing, `response ${times[times.length - 1].toFixed(1)} ms, slowest ${slowest.toFixed(1)} ms`);
}

/**
 * A device that replies is online, even if its replies are late or refusals. Its clients see it fail all the same.
 * @param {Device} device
 */
function condition(device) {
  if (device.cut_off) return "cut off";
  const fails = device.failed_in_a_row > 0 && device.failed_in_a_row >= Math.min(3, device.requests - 1);
  return fails && device.state !== "offline" ? "failing" : device.state;
}

/**
 * @param {Device} device
 * @param {Line} line
 */
function deviceView(device, line) {
  const errors = Object.entries({ failed: device.failures, timeouts: device.timeouts, late: device.late, garbled: device.garbled, exceptions: device.exceptions })
    .filter(([, count]) => count > 0)
    .map(([name, count]) => `${count} ${name}`);
  const points = device.points.map((point) => row("td", [point.name, point.value === null ? "fault" : `${point.value} ${point.unit}`, `${duration(point.age_seconds)} ago`]));
  const ownDiagnosis = device.diagnosis && device.diagnosis.cause !== line.diagnosis?.cause ? device.diagnosis : null;
  return element("article", "",
    element("div", "heading", element("h3", "", `Unit ${device.unit} ${device.name}`), element("span", `state last ${condition(device)}`, condition(device))),
    element("p", "faint", `${device.profile || device.protocol} @${device.address} · ${device.requests} requests`),
    errors.length > 0 ? element("p", "faint bad", errors.join(", ")) : null,
    ownDiagnosis && element("p", "diagnosis", ownDiagnosis.text),
    plot(device.response_ms),
    element("div", "points", element("table", "", ...points)));
}

/** @param {HeardRange[]} ranges */
function overheardView(ranges) {
  const rows = ranges.map((range) => row("td", [range.address, range.unit ?? "none", `${range.table} ${range.first}-${range.first + range.count - 1}`,
    range.period_seconds === null ? "" : `${range.period_seconds} s`, range.age_seconds === null ? "no value" : `${duration(range.age_seconds)} ago`]));
  return element("div", "", element("p", "faint", `Listening only. Ranges heard: ${rows.length}`),
    rows.length > 0 ? element("table", "", row("th", ["address", "unit", "range", "period", "value"]), ...rows) : null);
}

/** @param {Line} line */
function lineView(line) {
  const meter = document.createElement("meter");
  meter.value = line.load;
  const view = element("section", "",
    element("div", "heading", element("h2", "", line.name), element("span", line.open ? "state online" : "state offline", line.open ? "open" : "no port"),
      element("span", "faint last", meter, ` ${Math.round(line.load * 100)}% load`)),
    element("p", "faint", `${line.port} · ${line.settings} · ${line.waiting} waiting · ${line.stray_bytes} stray bytes`),
    line.diagnosis && element("p", "diagnosis", line.diagnosis.text),
    line.advice && element("p", "diagnosis", line.advice.text),
    ...line.warnings.map((warning) => element("p", "diagnosis", warning.text)),
    line.devices.length > 0 ? element("div", "devices", ...line.devices.map((device) => deviceView(device, line))) : element("p", "", "No unit has been asked for yet."),
    line.overheard && overheardView(line.overheard.ranges));
  const columns = Math.min(Math.max(line.devices.length, 1), 4);
  view.style.flex = `${columns} 1 ${17.6 * columns}rem`;
  return view;
}

/** @param {Master} master */
function masterView(master) {
  const view = element("section", "",
    element("div", "heading", element("h2", "", `Master ${master.name}`), element("span", master.open ? "state online" : "state offline", master.open ? "open" : "no port")),
    element("p", "faint", `${master.port} · ${master.settings} · ${master.protocol} · ${master.stray_bytes} stray bytes`),
    master.diagnosis && element("p", "diagnosis", master.diagnosis.text),
    ...master.warnings.map((warning) => element("p", "diagnosis", warning.text)),
    element("p", "", `${master.requests} requests, ${master.answers} answers, ${master.exceptions} exceptions, ${master.dropped} dropped`));
  view.style.flex = "1 1 17.6rem";
  return view;
}

/** @param {Watchdog} watchdog */
function watchdogView(watchdog) {
  const silence = watchdog.silent_seconds === null ? "never heard" : `last heard ${duration(watchdog.silent_seconds)} ago`;
  const cutOff = watchdog.cut_off.length > 0 ? `, and cuts off unit ${watchdog.cut_off.join(", ")}` : "";
  const view = element("section", "",
    element("div", "heading", element("h2", "", `Watchdog ${watchdog.name}`), element("span", `state ${watchdog.state}`, watchdog.state)),
    element("p", "faint", `${watchdog.client} · ${silence} · trips: ${watchdog.trips}`),
    element("p", "", `After ${watchdog.silent_for_seconds} s of silence it writes ${watchdog.writes} safe value${watchdog.writes === 1 ? "" : "s"}${cutOff}.`),
    watchdog.writes_pending > 0 ? element("p", "diagnosis", `Safe values not confirmed: ${watchdog.writes_pending}`) : null);
  view.style.flex = "1 1 17.6rem";
  return view;
}

/** @param {{expires: string, seconds_left: number}} certificate */
function expiry({ expires, seconds_left }) {
  return seconds_left < 0 ? `EXPIRED on ${expires}` : `${duration(seconds_left)} left, until ${expires}`;
}

/** @param {Certificate[]} certificates */
function certificatesView(certificates) {
  if (certificates.length === 0) return null;
  const rows = certificates.map((each) => {
    const view = row("td", [each.listener, each.file, each.subject, expiry(each)]);
    if (each.seconds_left < (each.file === "crl" ? 0 : 30 * 86400)) view.className = "bad";
    return view;
  });
  return element("div", "", element("h2", "", "Certificates"), element("table", "", row("th", ["listener", "file", "name", "expires"]), ...rows));
}

/** @param {Status} status */
function clientsView(status) {
  const rows = status.clients.map((client) => {
    const rule = (client.priority === "high" ? " (high priority)" : "") + (client.access === "read-only" ? " (read-only)" : "");
    const identity = client.tls ? ` · ${client.tls.subject}, ${client.tls.role ?? "no role"}, ${expiry(client.tls)}` : "";
    return row("td", [client.address + rule + identity, client.requests, client.exceptions, duration(client.idle_seconds)]);
  });
  const unlisted = status.client_count - rows.length;
  return element("div", "", element("h2", "", "Clients"),
    rows.length > 0 ? element("table", "", row("th", ["address", "requests", "exceptions", "idle"]), ...rows) : element("p", "faint", "None is connected."),
    unlisted > 0 ? element("p", "faint", `and ${unlisted} more`) : null,
    certificatesView(status.certificates));
}

/** @param {Status} status */
function summaryView(status) {
  const conditions = status.lines.flatMap((line) => line.devices).map(condition);
  /** @param {string} wanted */
  const count = (wanted) => conditions.filter((each) => each === wanted).length;
  const troubles = Object.entries({
    failing: count("failing"),
    offline: count("offline"),
    "cut off": count("cut off"),
    "without a port": [...status.lines, ...status.masters].filter((each) => !each.open).length,
    "watchdog tripped": status.watchdogs.filter((each) => each.state === "tripped").length,
  }).filter(([name, number]) => number > 0 || name === "offline");
  return element("p", "", `${status.simulated ? "SIMULATED · " : ""}${count("online")} devices online`,
    ...troubles.flatMap(([name, number]) => [", ", element("span", number > 0 ? "bad" : "", `${number} ${name}`)]),
    ` · up ${duration(status.uptime_seconds)} · version ${status.version}`);
}

/** @param {Status} status */
export function showStatus(status) {
  morph(byId("summary"), summaryView(status));
  morph(byId("lines"), element("div", "", ...status.lines.map(lineView), ...status.masters.map(masterView), ...status.watchdogs.map(watchdogView)));
  morph(byId("clients"), clientsView(status));
}
