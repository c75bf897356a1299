// Turns what the window's code drew into elements.

/**
 * @typedef {[x: number, y: number, width: number, height: number]} Box
 * @typedef {{text: string, x: number, y: number, width: number, size: number, bold: boolean,
 *   colour: string}} Lettering
 * @typedef {{svg: string, texts: Lettering[]}} Picture
 */

let picturesMade = 0;

/**
 * The SVG holds shapes alone. Text comes apart from it, and is never read as markup.
 * @param {Picture} picture
 * @param {string} className
 */
export function pictureElement(picture, className) {
  // Each picture numbers its gradients from 0, and they all go into one document.
  const shapes = picture.svg.replace(/ id="|url\(#|href="#/g, `$&p${picturesMade++}-`);
  const svg = new DOMParser().parseFromString(shapes, "image/svg+xml").documentElement;
  svg.setAttribute("class", className);
  svg.setAttribute("aria-hidden", "true");
  for (const { text, x, y, width, size, bold, colour } of picture.texts) {
    const line = document.createElementNS(svg.namespaceURI, "text");
    // The reader's font may differ from the one that was measured.
    const attributes = { x, y, textLength: width, lengthAdjust: "spacingAndGlyphs", fill: colour,
      "font-size": size, "font-weight": bold ? 600 : 400 };
    for (const [name, value] of Object.entries(attributes)) line.setAttribute(name, `${value}`);
    line.textContent = text;
    svg.append(line);
  }
  return svg;
}

/**
 * @param {HTMLElement} element
 * @param {Box} box
 * @param {Box} parent
 */
export function place(element, [x, y, width, height], [left, top, across, down]) {
  element.style.left = `${(100 * (x - left)) / across}%`;
  element.style.top = `${(100 * (y - top)) / down}%`;
  element.style.width = `${(100 * width) / across}%`;
  element.style.height = `${(100 * height) / down}%`;
}
