// One search for the whole page. It filters every table, and links to those that have a match.
function addSearch(tables) {
  const box = document.querySelector("#contents").appendChild(element("div", { className: "controls on-screen" }));
  const hint = "Find a customer, component or cut set";
  const input = box.appendChild(element("input", { type: "search", id: "search", title: "Separate the members of a cut set with commas", placeholder: hint, ariaLabel: hint }));
  const results = box.appendChild(element("span", { id: "matches", ariaLive: "polite" }));
  input.addEventListener("input", () => {
    const links = tables.flatMap((table) => {
      const count = table.find(input.value);
      if (!count || !input.value.trim()) return [];
      const title = document.querySelector(`#contents li a[href="#${table.section.id}"]`).textContent;
      const link = element("a", { href: `#${table.section.id}`, textContent: `${title}: ${count.toLocaleString("en")}` });
      link.addEventListener("click", () => table.pickFirst());
      return [link, " "];
    });
    results.replaceChildren(...(links.length || !input.value.trim() ? links : ["Nothing matches."]));
  });
  input.addEventListener("keydown", (event) => event.key === "Enter" && results.querySelector("a")?.click());
}
