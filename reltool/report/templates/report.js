"use strict";

// An element with data-lights names the parts of the drawings that it stands for. While it is
// pointed at, or has the focus, those parts are lit and the others fade.
const drawings = document.querySelectorAll(".lightable svg");
let pointedAt = null;
let focused = null;

function refresh() {
  const source = pointedAt ?? focused;
  const keys = new Set(source?.dataset.lights.split(" "));
  for (const drawing of drawings) {
    let anyLit = false;
    for (const part of drawing.querySelectorAll("[data-part]")) {
      anyLit = part.classList.toggle("lit", keys.has(part.dataset.part)) || anyLit;
    }
    drawing.classList.toggle("lighting", anyLit);
    drawing.classList.toggle("down", anyLit && source.dataset.kind === "cut");
  }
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
