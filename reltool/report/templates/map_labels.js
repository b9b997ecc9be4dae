// Places the labels of a map that is zoomed in or scaled down. A label is left out if it would
// cover a node or another label.
const LABEL_SIZE = 11;
const MOST_LABELS = 150;
const LINKS_LABELLED_UP_TO = 80;
const CELL = 4;
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `${LABEL_SIZE}px Helvetica, Arial, 'Liberation Sans', sans-serif`;

function svgElement(tag, look) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(look)) element.setAttribute(name, value);
  return element;
}

// A grid over the screen that records which cells are occupied.
class Room {
  constructor(width, height) {
    Object.assign(this, { width, height, across: Math.ceil(width / CELL) + 1 });
    this.taken = new Set();
  }

  *cells(left, top, width, height) {
    for (let row = Math.floor(top / CELL); row <= (top + height) / CELL; row++)
      for (let column = Math.floor(left / CELL); column <= (left + width) / CELL; column++)
        yield row * this.across + column;
  }

  take(...box) {
    for (const cell of this.cells(...box)) this.taken.add(cell);
  }

  isFree(left, top, width, height) {
    if (left < 0 || top < 0 || left + width > this.width || top + height > this.height) return false;
    for (const cell of this.cells(left, top, width, height)) if (this.taken.has(cell)) return false;
    return true;
  }
}

// Each spot has a name, a colour, and x, y and radius in pixels. Earlier spots have priority.
function placedLabels(spots, room) {
  for (const { x, y, radius } of spots)
    if (radius) room.take(x - radius, y - radius, 2 * radius, 2 * radius);
  const labels = [];
  for (const { name, colour, x, y, radius } of spots) {
    const text = name.length > 24 ? `${name.slice(0, 15)}…${name.slice(-8)}` : name;
    const width = ruler.measureText(text).width;
    const height = LABEL_SIZE;
    const gap = radius + CELL + 0.5;
    const corner = [
      [x + gap, y - height / 2],
      [x - gap - width, y - height / 2],
      [x - width / 2, y - gap - height],
      [x - width / 2, y + gap],
    ].find(([left, top]) => room.isFree(left, top, width, height));
    if (!corner) continue;
    room.take(corner[0] - 3, corner[1] - 2, width + 6, height + 4);
    labels.push({ text, colour, x: corner[0], y: corner[1] + 0.85 * height });
    if (labels.length === MOST_LABELS) break;
  }
  return labels;
}
