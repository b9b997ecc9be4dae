// Shows who loses supply when a component fails.
const MOST_NAMES_SHOWN = 8;

class SupplyStudy {
  constructor(part) {
    const { order, segments } = part.querySelector("#parts").dataset;
    Object.assign(this, { order: order.split(" "), segments: segments.split(" "), effect: part.querySelector(".effect") });
    [this.parts, this.customers] = ["parts", "customers"].map((id) => tables.find(({ section }) => section.id === id));
    const byKey = (table) => new Map(table.rows.map((row) => [row.dataset.lights, row]));
    [this.partRows, this.customerRows] = [byKey(this.parts), byKey(this.customers)];
  }

  rowOf(key) {
    return this.partRows.get(key) ?? this.customerRows.get(key) ?? null;
  }

  // The keys of the load points that lose supply when this row's component fails.
  lostWith(row) {
    const stretches = row?.dataset.loses ? row.dataset.loses.split(" ") : [];
    const nodes = stretches.flatMap((stretch) => this.order.slice(...stretch.split("-").map(Number)));
    return new Set(nodes.filter((key) => this.customerRows.has(key)));
  }

  // The keys of the links in the same segment as this row's component, which are isolated with it.
  outWith(row) {
    const own = row?.dataset.segment;
    return new Set(own ? this.segments.flatMap((segment, link) => (segment === own ? [`l${link}`] : [])) : []);
  }

  describe(row, lost) {
    const figure = (table, heading) => row.cells[table.headings.findIndex((cell) => cell.textContent === heading)].textContent;
    const name = row?.cells[0].textContent;
    if (!row) {
      this.effect.textContent = "";
    } else if (row.dataset.kind === "node") {
      this.effect.textContent = `${name} is without supply for ${figure(this.customers, "Hours a year")} hours a year.`;
    } else if (lost.size === 0) {
      this.effect.textContent = `If ${name} alone fails, no customer has to wait for its repair.`;
    } else {
      const count = figure(this.parts, "Customers cut off");
      const names = [...lost].slice(0, MOST_NAMES_SHOWN).map((key) => this.customerRows.get(key).cells[0].textContent);
      const more = lost.size > names.length ? ` and ${(lost.size - names.length).toLocaleString("en")} more load points` : "";
      const who = count === "1" ? "1 customer loses" : `${count} customers lose`;
      this.effect.textContent = `If ${name} fails, ${who} supply until it is repaired (red): ${names.join(", ")}${more}.`;
    }
  }

  pick(row) {
    const isPart = row?.dataset.kind === "cut";
    this.customers.narrow(isPart ? this.lostWith(row) : null, isPart && `cut off by ${row.cells[0].textContent}`);
  }
}
