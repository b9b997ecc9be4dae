// An element's data-lights attribute lists the keys of shapes in the drawings. While the element is
// pointed at, has the focus or was picked by a click, those shapes are highlighted and others fade.
const RING_RADIUS = 18;
const MOST_RINGS = 12;

class Lighting {
  constructor(part) {
    this.drawings = part.querySelectorAll(".lightable > svg");
    this.study = part.querySelector("#parts") && new SupplyStudy(part);
    const frame = part.querySelector(".viewer");
    this.viewer = frame && new Viewer(frame, (key) => this.pickInMap(part, key), () => this.addRings());
    const on = (type, act) => part.addEventListener(type, (event) => {
      act(event.target.closest("[data-lights]"), event);
      this.refresh();
    });
    // Unlike "enter", "move" does not fire when tabbing scrolls a row under a resting pointer.
    on("pointermove", (row) => { this.pointedAt = row; });
    on("pointerleave", () => { this.pointedAt = null; });
    on("focusin", (row) => { this.focused = row; this.pointedAt = null; });
    on("focusout", () => { this.focused = null; });
    on("click", (row) => row && this.pickInTable(row));
    on("keydown", (row, event) => row && event.key === "Enter" && this.pickInTable(row));
    document.addEventListener("keydown", (event) => {
      if (event.key !== "Escape") return;
      this.pointedAt = null;
      this.pick(null);
    });
  }

  pick(row) {
    this.picked?.classList.remove("picked");
    this.picked = row;
    this.focused = null;
    row?.classList.add("picked");
    if (this.viewer) this.viewer.picked = new Set(row?.dataset.lights.split(" "));
    // Picking one of the customers that a component cuts off must not reset the list of them.
    if (row?.dataset.kind !== "node") this.study?.pick(row);
    this.refresh();
  }

  pickInMap(part, key) {
    const importance = tables.find(({ section }) => section.id === "importance" && part.contains(section));
    // Keys that start with "e" belong to the fault tree.
    const isIt = (row) => row.dataset.lights.replace(/ e\w*/g, "") === key;
    this.pick(this.study ? this.study.rowOf(key) : importance?.rows.find(isIt));
  }

  pickInTable(row) {
    this.pick(row === this.picked ? null : row);
    if (this.picked) this.viewer?.reveal(new Set([...row.dataset.lights.split(" "), ...(this.study?.lostWith(row) ?? [])]));
  }

  refresh() {
    const source = this.pointedAt ?? this.focused ?? this.picked ?? null;
    if (source === this.source) return;
    this.source = source;
    const keys = new Set(source?.dataset.lights.split(" "));
    const [lost, out] = [this.study?.lostWith(source), this.study?.outWith(source)];
    this.study?.describe(source, lost);
    for (const drawing of this.drawings) {
      let lit = false;
      for (const part of drawing.querySelectorAll("[data-part]")) {
        const key = part.dataset.part;
        lit = part.classList.toggle("lit", keys.has(key)) || lit;
        if (lost) part.classList.toggle("lost", lost.has(key));
        if (out) part.classList.toggle("out", out.has(key) && !keys.has(key));
      }
      drawing.classList.toggle("lighting", lit);
      drawing.classList.toggle("down", lit && source.dataset.kind === "cut");
    }
    this.addRings();
  }

  // In a large network a link is only a few pixels long, and needs a ring to be found.
  addRings() {
    for (const drawing of this.drawings) {
      drawing.querySelectorAll(".ring").forEach((ring) => ring.remove());
      if (!this.source || this.source.dataset.kind === "path") continue;
      const r = RING_RADIUS / Math.max(1, drawing.getScreenCTM().a);
      for (const part of [...drawing.querySelectorAll(".lit:not(:has(text))")].slice(0, MOST_RINGS)) {
        const { x, y, width, height } = part.getBBox();
        if (Math.hypot(width, height) > 2 * r) continue;
        drawing.append(svgElement("circle", { class: "ring", cx: x + width / 2, cy: y + height / 2, r }));
      }
    }
  }
}

for (const part of document.querySelectorAll(".part")) new Lighting(part);
document.querySelectorAll(".with-map").forEach(dockWhenScrolled);
addSearch(tables);
