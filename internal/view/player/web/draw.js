// What the drawings and the panels have in common.

/** @template {HTMLElement} T @param {string} id @param {new () => T} kind @returns {T} */
export function find(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page lacks #${id}`);
  return found;
}

/** Text goes into the page as text, here and nowhere as markup. @param {string} id @param {string} text */
export function say(id, text) {
  const element = find(id, HTMLElement);
  if (element.textContent !== text) element.textContent = text;
}

/** With no "-0.00", and a dash for what is not known. @param {number} x @param {number} decimals @param {string} unit */
export function figure(x, decimals, unit = "") {
  return Number.isFinite(x) ? Number(x.toFixed(decimals)).toFixed(decimals) + unit : "–";
}

/** @param {number} seconds */
export function signed(seconds) {
  return (seconds >= 0.005 ? "+" : "") + figure(seconds, 2);
}

/** @param {string} text */
export function capital(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** Calls back when an element's size or the page's colours change. @param {string} id @param {() => void} redraw */
export function onRestyle(id, redraw) {
  new ResizeObserver(redraw).observe(find(id, HTMLElement));
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
}

/** A cleared canvas that counts in CSS pixels. */
export class Sheet {
  /** @param {string} id */
  constructor(id) {
    const canvas = find(id, HTMLCanvasElement);
    const ratio = Math.min(devicePixelRatio, 2);
    this.width = canvas.clientWidth;
    this.height = canvas.clientHeight;
    const [width, height] = [Math.round(this.width * ratio), Math.round(this.height * ratio)];
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    this.style = getComputedStyle(canvas);
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    this.pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    this.pen.clearRect(0, 0, this.width, this.height);
    this.pen.lineJoin = "round";
    /** Pixels for each unit of the paths. */
    this.scale = 1;
  }

  /** From here on paths are in metres, with y up. @param {Point} middle @param {number} scale pixels for each metre */
  look([x, y], scale) {
    this.scale = scale;
    this.pen.transform(scale, 0, 0, -scale, this.width / 2 - x * scale, this.height / 2 + y * scale);
  }

  /** @param {string} name of a colour in player.css */
  colour(name) {
    return this.style.getPropertyValue(`--${name}`);
  }

  /** @param {Path2D} path @param {string} colour @param {number} width in pixels @param {number[]} dashes */
  stroke(path, colour, width, dashes = []) {
    this.pen.strokeStyle = this.colour(colour);
    this.pen.lineWidth = width / this.scale;
    this.pen.setLineDash(dashes.map((dash) => dash / this.scale));
    this.pen.stroke(path);
  }

  /** @param {Path2D} path @param {string} colour @param {CanvasFillRule} rule */
  fill(path, colour, rule = "nonzero") {
    this.pen.fillStyle = this.colour(colour);
    this.pen.fill(path, rule);
  }

  /** @param {string} text @param {number} x @param {number} y @param {CanvasTextAlign} align */
  label(text, x, y, align = "left") {
    Object.assign(this.pen, { font: "11px system-ui, sans-serif", fillStyle: this.colour("faint"), textAlign: align, textBaseline: "middle" });
    this.pen.fillText(text, x, y);
  }
}

/** It has a gap at each point that is not known. @param {Point[]} points @param {boolean} closed @param {Path2D} path to add to */
export function polyline(points, closed = false, path = new Path2D()) {
  points.forEach(([x, y], i) => (i && !Number.isNaN(points[i - 1][1]) ? path.lineTo(x, y) : path.moveTo(x, y)));
  if (closed) path.closePath();
  return path;
}

/** @param {number} x @param {number} y @param {number} radius @param {Path2D} path to add to */
export function circle(x, y, radius, path = new Path2D()) {
  path.moveTo(x + radius, y);
  path.arc(x, y, radius, 0, 2 * Math.PI);
  return path;
}

/** The least 1, 2 or 5 times a power of ten that is at least x. @param {number} x */
export function roundUp(x) {
  const power = 10 ** Math.floor(Math.log10(x));
  return power * ([1, 2, 5].find((factor) => factor * power >= x) ?? 10);
}
