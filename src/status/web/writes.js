import { byId, element } from "./dom.js";

/**
 * @typedef {{number: number, time: string, client: string, role: string | null, unit: number, target: string,
 *   value: string, outcome: string, exception: number | null}} Write
 * @typedef {{next: number, writes: Write[]}} Page
 */

const KEPT = 1000;
let next = 0;

/** @param {Write} write */
function writeView(write) {
  const exception = write.exception === null ? "" : ` (${write.exception.toString(16).toUpperCase().padStart(2, "0")})`;
  const cells = [
    new Date(write.time).toLocaleString("sv"),
    write.client + (write.role === null ? "" : ` as ${write.role}`),
    `unit ${write.unit}`,
    write.outcome + exception,
    `${write.target} = ${write.value}`,
  ];
  return element("div", `write ${write.outcome}`, ...cells.map((cell) => element("span", "", cell)));
}

/** What to ask for next. */
export function nextWrites() {
  return `api/writes?from=${next}`;
}

/** Starts again, since the gateway may have. */
export function forgetWrites() {
  next = 0;
}

/** @param {Page} page */
export function showWrites(page) {
  const list = byId("write-list");
  if (next === 0 || page.next < next) list.replaceChildren();
  next = page.next;
  for (const write of page.writes) list.prepend(writeView(write));
  while (list.childElementCount > KEPT) list.lastChild?.remove();
  list.hidden = next === 0;
  byId("no-writes").hidden = next > 0;
}
