/**
 * Makes an element. Strings among the children become text, never markup.
 * @param {string} tag
 * @param {string} className
 * @param {...(Node | string | null)} children
 */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter((child) => child !== null));
  return made;
}

/**
 * Makes a part of a drawing.
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
export function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/** @param {string} path */
export async function get(path) {
  const response = await fetch(path, { signal: AbortSignal.timeout(5000) });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Gives `target` the content of `source` while keeping the elements that it has, so that scroll positions survive.
 * @param {Element} target
 * @param {Element} source
 */
export function morph(target, source) {
  const wanted = [...source.childNodes];
  wanted.forEach((child, index) => {
    const present = target.childNodes[index];
    if (!present) {
      target.append(child);
    } else if (present instanceof Element && child instanceof Element && present.cloneNode().isEqualNode(child.cloneNode())) {
      morph(present, child);
    } else if (!present.isEqualNode(child)) {
      present.replaceWith(child);
    }
  });
  while (target.childNodes.length > wanted.length) target.lastChild?.remove();
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 10) return `${seconds.toFixed(1)} s`;
  if (seconds < 120) return `${Math.round(seconds)} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return seconds < 172800 ? `${Math.round(seconds / 3600)} h` : `${Math.round(seconds / 86400)} days`;
}
