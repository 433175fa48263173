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
