import { byId, get } from "./dom.js";
import { followHistory } from "./history.js";
import { showStatus } from "./status.js";
import { showTraffic } from "./traffic.js";
import { forgetWrites, nextWrites, showWrites } from "./writes.js";

const FULL_PAGE = 100;
const MOST_PAGES_AT_ONCE = 20;

/** @type {number | null} */
let nextFrame = null;

async function fetchTraffic() {
  /** @type {import("./traffic.js").Page[]} */
  const pages = [];
  try {
    do {
      pages.push(await get(nextFrame === null ? "api/traffic" : `api/traffic?from=${nextFrame}`));
      nextFrame = pages[pages.length - 1].next;
    } while (pages[pages.length - 1].frames.length === FULL_PAGE && pages.length < MOST_PAGES_AT_ONCE);
  } finally {
    showTraffic(pages);
  }
}

async function refresh() {
  let answers = true;
  try {
    if (!document.hidden) {
      const status = await get("api/status");
      showStatus(status);
      followHistory(status.history);
      await fetchTraffic();
      showWrites(await get(nextWrites()));
    }
  } catch {
    forgetWrites();
    answers = false;
  }
  byId("offline").hidden = answers;
  document.body.classList.toggle("stale", !answers);
  setTimeout(refresh, 700);
}

refresh();
