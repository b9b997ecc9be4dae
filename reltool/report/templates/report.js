"use strict";

// An element with data-lights names the parts of the drawings that it stands for. While it is
// pointed at, or has the focus, those parts are lit and the others fade.
const RING_RADIUS = 18;
const drawings = document.querySelectorAll(".lightable svg");
let pointedAt = null;
let focused = null;

function refresh() {
  const source = pointedAt ?? focused;
  const keys = new Set(source?.dataset.lights.split(" "));
  for (const drawing of drawings) {
    const parts = [...drawing.querySelectorAll("[data-part]")];
    const lit = parts.filter((part) => part.classList.toggle("lit", keys.has(part.dataset.part)));
    const down = lit.length > 0 && source.dataset.kind === "cut";
    drawing.classList.toggle("lighting", lit.length > 0);
    drawing.classList.toggle("down", down);
    drawing.querySelectorAll(".ring").forEach((ring) => ring.remove());
    if (down) drawing.append(...lit.flatMap(ringAround));
  }
}

// In a large network a link is only a few pixels long, and needs a ring to be found.
function ringAround(part) {
  const { x, y, width, height } = part.getBBox();
  if (part.querySelector("text") || Math.hypot(width, height) > 2 * RING_RADIUS) return [];
  const ring = document.createElementNS(part.namespaceURI, "circle");
  const look = { class: "ring", cx: x + width / 2, cy: y + height / 2, r: RING_RADIUS };
  for (const [name, value] of Object.entries(look)) ring.setAttribute(name, value);
  return [ring];
}

for (const element of document.querySelectorAll("[data-lights]")) {
  const on = (type, change) => element.addEventListener(type, () => { change(); refresh(); });
  // Unlike "enter", "move" does not fire when tabbing scrolls a row under a resting pointer.
  element.addEventListener("pointermove", () => {
    if (pointedAt !== element) {
      pointedAt = element;
      refresh();
    }
  });
  on("pointerleave", () => { pointedAt = null; });
  on("focus", () => { focused = element; pointedAt = null; });
  on("blur", () => { focused = null; });
}

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") {
    pointedAt = focused = null;
    refresh();
  }
});
