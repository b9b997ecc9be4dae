// Zooms and pans a map. The view changes immediately. Once it has been still for REST_MS, lines and
// symbols are rescaled to a readable size on the screen, and the labels are placed again.
const MOST_ZOOM = 400;
const REST_MS = 90;
const LEAST_LEGIBLE_SCALE = 0.7;
const ARROW_KEYS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

class Viewer {
  constructor(frame, onPick, onRest) {
    const svg = frame.querySelector("svg");
    const { width, height } = svg.viewBox.baseVal;
    Object.assign(this, { frame, svg, width, height, onPick, onRest, zoom: 1, sized: 1, picked: new Set() });
    this.centre = { x: width / 2, y: height / 2 };
    this.labels = svg.appendChild(svgElement("g", { class: "labels" }));
    this.addButtons();
    this.followPointers();
    new ResizeObserver(() => this.show()).observe(frame);
  }

  // The drawn links and nodes, in reverse drawing order so that the most important come first.
  get parts() {
    return (this.found ??= [...this.svg.querySelectorAll("[data-part] > title")].reverse().map((title) => {
      const group = title.parentNode;
      const isNode = group.dataset.part[0] === "n";
      const shapes = [...group.children].slice(0, -1).map((shape, rank) => {
        const isSign = shape.tagName === "path" && (isNode || rank > 0);
        const sizes = ["r", "stroke-width", "stroke-dasharray"].filter((name) => shape.hasAttribute(name));
        return { shape, isSign, box: shape.getBBox(), sizes: sizes.map((name) => [name, shape.getAttribute(name)]) };
      });
      const name = isNode ? title.textContent : title.textContent.replace(/: .* [–→] .*$/s, "");
      return { group, isNode, shapes, name, box: shapes[0].box };
    }));
  }

  addButtons() {
    const buttons = this.frame.appendChild(document.createElement("div"));
    buttons.className = "zoom on-screen";
    for (const [sign, label, factor] of [["+", "Zoom in", 2], ["−", "Zoom out", 0.5], ["□", "Show all", 0]]) {
      const button = buttons.appendChild(document.createElement("button"));
      Object.assign(button, { textContent: sign, title: label, ariaLabel: label });
      button.addEventListener("click", () => {
        this.centre = (factor > 1 && this.extentOf(this.picked)?.centre) || this.centre;
        this.zoomBy(factor, this.centre);
      });
    }
    buttons.addEventListener("keydown", (event) => {
      if (!ARROW_KEYS[event.key]) return;
      event.preventDefault();
      this.moveBy(...ARROW_KEYS[event.key].map((step) => 80 * step));
    });
  }

  followPointers() {
    const down = new Map();
    let travelled = 0;
    const on = (type, act) => this.svg.addEventListener(type, act, { passive: false });
    on("pointerdown", (event) => {
      down.set(event.pointerId, event);
      travelled = 0;
      this.svg.setPointerCapture(event.pointerId);
    });
    on("pointermove", (event) => {
      const before = down.get(event.pointerId);
      if (!before) return;
      const other = [...down.values()].find((finger) => finger !== before);
      const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
      if (other) this.zoomBy(apart(event, other) / (apart(before, other) || 1), this.pointOf(other));
      else this.moveBy(event.clientX - before.clientX, event.clientY - before.clientY);
      travelled += apart(event, before);
      down.set(event.pointerId, event);
    });
    for (const type of ["pointerup", "pointercancel"]) on(type, (event) => down.delete(event.pointerId));
    on("click", (event) => travelled < 6 && this.onPick(this.keyNear(event)));
    on("dblclick", (event) => this.zoomBy(2, this.pointOf(event)));
    on("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.zoomBy(Math.exp(-Math.max(-50, Math.min(50, event.deltaY)) / 100), this.pointOf(event));
    });
  }

  pointOf({ clientX, clientY }) {
    return new DOMPoint(clientX, clientY).matrixTransform(this.svg.getScreenCTM().inverse());
  }

  // A thin line is hard to click, so search in a spiral around the pointer.
  keyNear({ clientX, clientY }) {
    for (let step = 0; step < 60; step++) {
      const reach = 1.3 * Math.sqrt(step);
      const [x, y] = [clientX + reach * Math.cos(2.4 * step), clientY + reach * Math.sin(2.4 * step)];
      const part = document.elementFromPoint(x, y)?.closest("[data-part]");
      if (part) return part.dataset.part;
    }
    return null;
  }

  zoomBy(factor, fixed) {
    const zoom = Math.max(1, Math.min(MOST_ZOOM, this.zoom * factor));
    const towards = (axis) => fixed[axis] + ((this.centre[axis] - fixed[axis]) * this.zoom) / zoom;
    Object.assign(this, { centre: { x: towards("x"), y: towards("y") }, zoom });
    this.show();
  }

  moveBy(right, down) {
    const scale = this.svg.getScreenCTM().a;
    this.centre = { x: this.centre.x - right / scale, y: this.centre.y - down / scale };
    this.show();
  }

  // The centre of the links and nodes with these keys, and the fraction of the map that they span.
  extentOf(keys) {
    const boxes = this.parts.filter(({ group }) => keys.has(group.dataset.part)).map(({ box }) => box);
    if (!boxes.length) return null;
    const span = (start, size) => boxes.reduce(
      ([low, high], box) => [Math.min(low, box[start]), Math.max(high, box[start] + box[size])],
      [Infinity, -Infinity],
    );
    const [[left, right], [top, bottom]] = [span("x", "width"), span("y", "height")];
    const share = Math.max((right - left) / this.width, (bottom - top) / this.height);
    return { share, centre: { x: (left + right) / 2, y: (top + bottom) / 2 } };
  }

  // Zooms to these links and nodes. A small map that already shows everything clearly is left alone.
  reveal(keys) {
    const extent = this.extentOf(keys);
    if (!extent || (this.zoom === 1 && this.frame.dataset.growth <= 1)) return;
    this.zoom = Math.max(1, Math.min(0.6 / extent.share, Math.max(this.zoom, Math.sqrt(this.parts.length) / 6)));
    this.centre = extent.centre;
    this.show();
  }

  show() {
    const [width, height] = [this.width / this.zoom, this.height / this.zoom];
    const within = (middle, size, whole) => Math.max(size / 2, Math.min(whole - size / 2, middle));
    const [x, y] = [within(this.centre.x, width, this.width), within(this.centre.y, height, this.height)];
    this.centre = { x, y };
    this.svg.setAttribute("viewBox", `${x - width / 2} ${y - height / 2} ${width} ${height}`);
    this.frame.classList.toggle("zoomed", this.zoom > 1);
    this.frame.ariaBusy = true;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.rest(), REST_MS);
  }

  rest() {
    const scale = this.svg.getScreenCTM().a;
    const fullGrown = Math.max(1, (this.frame.dataset.growth * this.zoom) / scale);
    this.resize(Math.min(this.zoom ** 0.5, fullGrown) / this.zoom);
    this.frame.style.setProperty("--unit", `${Math.min(1, 1 / scale)}px`);
    this.onRest();
    this.relabel();
    this.frame.ariaBusy = false;
  }

  resize(factor) {
    if (factor === this.sized) return;
    this.sized = factor;
    for (const { shape, isSign, box, sizes } of this.parts.flatMap((part) => part.shapes)) {
      const [x, y] = [box.x + box.width / 2, box.y + box.height / 2].map((at) => at * (1 - factor));
      if (isSign) shape.setAttribute("transform", `matrix(${factor} 0 0 ${factor} ${x} ${y})`);
      else for (const [name, value] of sizes) shape.setAttribute(name, value.split(" ").map((size) => size * factor).join(" "));
    }
  }

  relabel() {
    const { a: scale, e, f } = this.svg.getScreenCTM();
    const needed = this.zoom > 1 || scale < LEAST_LEGIBLE_SCALE;
    this.frame.classList.toggle("relabelled", needed);
    if (!needed) return this.labels.replaceChildren();
    const screen = this.svg.getBoundingClientRect();
    const [left, top] = [e - screen.left, f - screen.top];
    const spotOf = (part, { x, y }, radius, colour) => ({ part, name: part.name, x: left + x * scale, y: top + y * scale, radius, colour });
    const middleOf = ({ box }) => ({ x: box.x + box.width / 2, y: box.y + box.height / 2 });
    const seen = this.parts
      .map((part) => spotOf(part, middleOf(part), (part.box.width * this.sized * scale) / 2, "#1c2430"))
      .filter(({ x, y }) => x > 0 && y > 0 && x < screen.width && y < screen.height);
    const isLit = ({ part }) => part.group.matches(".lit, .lost");
    const nodes = seen.filter(({ part }) => part.isNode).sort((a, b) => isLit(b) - isLit(a));
    const links = seen.filter(({ part }) => !part.isNode);
    const onLinks = (links.length <= LINKS_LABELLED_UP_TO && this.zoom > 1 ? links : []).map(({ part }) => {
      const line = part.shapes[0].shape;
      return spotOf(part, line.getPointAtLength(line.getTotalLength() / 2), 0, "#5b6675");
    });
    const room = new Room(screen.width, screen.height);
    this.labels.replaceChildren(...placedLabels([...nodes, ...onLinks], room).map(({ text, colour, x, y }) => {
      // Text is set at its own size and then scaled, as browsers round a tiny font up.
      const transform = `matrix(${1 / scale} 0 0 ${1 / scale} ${(x - left) / scale} ${(y - top) / scale})`;
      const look = { transform, fill: colour, stroke: "#fff", "stroke-width": 3, "paint-order": "stroke", "font-size": LABEL_SIZE };
      return Object.assign(svgElement("text", look), { textContent: text });
    }));
  }
}
