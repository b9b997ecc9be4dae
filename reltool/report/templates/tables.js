// A table that can be searched and perhaps sorted. It holds every row, and shows the first few.
const MORE_ROWS = 100;
const byName = new Intl.Collator("en", { numeric: true }).compare;

function element(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

// The rows of the cut sets after the first few. They come as compact text and are built on demand.
function* packedEntries(table) {
  if (!table.dataset.sets) return;
  const [members, model] = [JSON.parse(table.dataset.members), table.tBodies[0].rows[0].cloneNode(true)];
  for (const line of table.dataset.sets.split(";")) {
    const [probability, share, ...numbers] = line.split(" ");
    const own = numbers.map((number) => members[number]);
    let row = null;
    const build = () => {
      const built = model.cloneNode(true);
      built.dataset.lights = own.map(([, , keys]) => keys).join(" ");
      built.cells[0].replaceChildren(...own.flatMap(([name, label]) => [
        element("span", { className: "name", textContent: name }), " ",
        ...(label ? [element("span", { className: "about", textContent: label }), " "] : []),
      ]));
      built.cells[1].textContent = probability;
      built.cells[2].firstChild.textContent = share;
      built.querySelector("rect")?.setAttribute("width", `${parseFloat(share.replace(/^<.*|>/, "0"))}%`);
      return built;
    };
    yield { texts: own.flatMap(([name, label]) => (label ? [name, label] : [name])), get row() { return (row ??= build()); } };
  }
}

// The entries that contain every comma-separated piece of the query or, if none does, every word.
// Exact matches come first. In a table of sets, a whole name such as "e1" does not match "e14".
function matching(entries, query, areSets) {
  const textsOf = (entry) => (entry.lowered ??= entry.texts.map((text) => text.toLowerCase()));
  const split = (separator) => query.toLowerCase().split(separator).map((piece) => piece.trim()).filter(Boolean);
  for (const pieces of [split(/[,{}]/), split(/[\s,{}]/)]) {
    if (!pieces.length) return entries;
    const [exact, partial] = [[], []];
    const whole = new Set(pieces.filter((piece) => areSets && entries.some((entry) => textsOf(entry).includes(piece))));
    for (const entry of entries) {
      const texts = textsOf(entry);
      const has = (piece) => texts.some((text) => (whole.has(piece) ? text === piece : text.includes(piece)));
      if (pieces.every((piece) => texts.includes(piece))) exact.push(entry);
      else if (pieces.every(has)) partial.push(entry);
    }
    if (exact.length || partial.length) return exact.concat(partial);
  }
  return [];
}

class Table {
  constructor(table) {
    Object.assign(this, { body: table.tBodies[0], section: table.closest("section"), only: null, areSets: "sets" in table.dataset });
    this.rows = [...this.body.rows];
    const textsOf = (row) => [...(row.querySelector(".name") ? [] : [row.cells[0]]), ...row.querySelectorAll(".name, .about, .role")];
    this.entries = [...this.rows.map((row) => ({ row, texts: textsOf(row).map((part) => part.textContent) })), ...packedEntries(table)];
    this.count = Number(table.dataset.rows);
    this.headings = [...table.tHead.rows[0].cells];
    if (table.matches(".sortable")) this.addSortButtons();
    const controls = element("div", { className: "controls" });
    const add = (tag, properties) => controls.appendChild(element(tag, properties));
    this.search = add("input", { type: "search", placeholder: "Find by name", ariaLabel: "Find by name" });
    this.more = add("button", { textContent: "Show more" });
    this.tally = add("span", {});
    table.parentNode.after(controls);
    this.search.addEventListener("input", () => this.show());
    this.more.addEventListener("click", () => {
      this.count += MORE_ROWS;
      this.show();
    });
    this.isShort = this.entries.length <= this.count;
    this.find("");
  }

  addSortButtons() {
    this.headings.forEach((heading, column) => {
      const button = element("button");
      button.append(...heading.childNodes);
      heading.append(button);
      button.addEventListener("click", () => this.sort(column));
    });
  }

  sort(column) {
    const heading = this.headings[column];
    const rising = heading.ariaSort ? heading.ariaSort === "descending" : column === 0;
    for (const other of this.headings) other.ariaSort = null;
    heading.ariaSort = rising ? "ascending" : "descending";
    const compare = column === 0 ? byName : (a, b) => a - b;
    this.entries = this.entries
      .map((entry) => [entry.row.cells[column].dataset.v ?? entry.row.cells[column].textContent, entry])
      .sort(([a], [b]) => (rising ? compare(a, b) : compare(b, a)))
      .map(([, entry]) => entry);
    this.show();
  }

  // Shows only the rows with these keys, and says why. With null, shows all rows again.
  narrow(keys, reason) {
    Object.assign(this, { only: keys, reason });
    if (keys) this.search.value = "";
    this.show();
  }

  // Searches all rows, and returns how many match.
  find(query) {
    Object.assign(this.search, { value: query, hidden: this.isShort && !query });
    this.only = null;
    return this.show();
  }

  pickFirst() {
    const row = this.body.rows[0];
    if (!row.matches(".picked")) row.click();
  }

  show() {
    const allowed = this.only ? this.entries.filter(({ row }) => this.only.has(row.dataset.lights)) : this.entries;
    const found = matching(allowed, this.search.value, this.areSets);
    const shown = found.slice(0, this.count).map(({ row }) => row);
    for (const row of shown) row.hidden = false;
    this.body.replaceChildren(...shown);
    this.more.hidden = shown.length === found.length;
    const tally = `${shown.length.toLocaleString("en")} of ${found.length.toLocaleString("en")}`;
    const searched = this.search.value.trim() && ` that match "${this.search.value.trim()}"`;
    this.tally.textContent = this.only ? `${tally} ${this.reason}${searched}` : this.search.hidden ? "" : tally + searched;
    return found.length;
  }
}

const tables = [...document.querySelectorAll("table[data-rows]")].map((table) => new Table(table));
