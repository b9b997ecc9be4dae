// A map has the page's full width. Once the reader scrolls on to its tables, it moves into the
// column beside them, so that a row can still light it up.
const DOCK_AFTER = 0.45;

function dockWhenScrolled(block) {
  const map = block.querySelector(".map");
  let height = 0;
  const isRowActive = () => block.querySelector(".findings [data-lights]:is(:hover, :focus)");
  const update = () => {
    if (!block.matches(".docked")) height = map.offsetHeight;
    const scrolled = -block.getBoundingClientRect().top;
    const isNeeded = scrolled > 0 && (block.matches(".docked") || isRowActive());
    block.style.setProperty("--map-height", `${height}px`);
    block.classList.toggle("docked", scrolled > DOCK_AFTER * height || Boolean(isNeeded && !isScrollingUp));
  };
  let [isScrollingUp, position] = [false, scrollY];
  addEventListener("scroll", () => {
    [isScrollingUp, position] = [scrollY < position, scrollY];
    update();
  }, { passive: true });
  for (const type of ["pointermove", "focusin"]) block.addEventListener(type, () => {
    isScrollingUp = false;
    update();
  });
  addEventListener("resize", () => {
    block.classList.remove("docked");
    update();
  });
}
