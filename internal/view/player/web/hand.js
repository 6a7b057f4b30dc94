// Zooming and dragging, by mouse or by touch.

const reach = (/** @type {Point} */ from, /** @type {Point} */ to) => Math.max(Math.hypot(to[0] - from[0], to[1] - from[1]), 10);

/**
 * Places are in pixels from the element's middle.
 * @param {HTMLElement} element
 * @param {(factor: number, about: Point) => void} zoom
 * @param {(by: Point) => void} drag
 */
export function handle(element, zoom, drag) {
  const placeOf = (/** @type {MouseEvent} */ event) => {
    const box = element.getBoundingClientRect();
    return /** @type {Point} */ ([event.clientX - box.x - box.width / 2, event.clientY - box.y - box.height / 2]);
  };
  element.addEventListener("wheel", (event) => {
    if (!event.deltaY) return;
    event.preventDefault();
    // A touchpad sends many small steps, and a wheel a few large ones, perhaps counted in lines.
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    zoom(2 ** (-Math.min(Math.max(pixels, -100), 100) / 400), placeOf(event));
  });

  /** @type {Map<number, Point>} */
  const held = new Map();
  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    held.set(event.pointerId, placeOf(event));
    element.setPointerCapture(event.pointerId);
  });
  element.addEventListener("pointerup", (event) => held.delete(event.pointerId));
  element.addEventListener("pointercancel", (event) => held.delete(event.pointerId));
  element.addEventListener("pointermove", (event) => {
    const was = held.get(event.pointerId);
    if (!was) return;
    const is = placeOf(event);
    held.set(event.pointerId, is);
    const other = [...held.values()].find((place) => place !== is);
    if (other) zoom(reach(other, is) / reach(other, was), other);
    else drag([is[0] - was[0], is[1] - was[1]]);
  });
}
