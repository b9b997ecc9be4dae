"""The page in a real browser, from files. Nothing is downloaded, and no host can be reached."""

import json
import shutil

import pytest

import reltool as rt
from tests.report.hostile import QUOTES, SCRIPT, TITLE, hostile_network
from tests.samples import ROOT, reference

webdriver = pytest.importorskip("selenium.webdriver")

MODELS = ROOT / "models"
ACCENT = "rgb(11, 107, 203)"
FLAGS = (
    "--headless=new",
    "--no-sandbox",  # Chromium's sandbox does not start as root in a container.
    "--disable-dev-shm-usage",
    "--disable-gpu",
    "--disable-background-networking",
    "--disable-component-update",
    "--host-resolver-rules=MAP * ~NOTFOUND",
)
LABEL_FAULTS = """
const faults = [];
for (const svg of document.querySelectorAll("figure svg")) {
  const frame = svg.viewBox.baseVal;
  const boxes = [...svg.querySelectorAll("text")].map((text) => [text.textContent, text.getBBox()]);
  check(frame, boxes);
}
for (const figure of document.querySelectorAll("figure")) {
  const frame = figure.getBoundingClientRect();
  const within = ({ x, y, width, height }) => ({ x: x - frame.x, y: y - frame.y, width, height });
  const entries = [...figure.querySelectorAll(".legend > span")];
  check(frame, entries.map((entry) => [entry.textContent, within(entry.getBoundingClientRect())]));
}
function check(frame, boxes) {
  boxes.forEach(([name, a], index) => {
    if (a.x < 0 || a.y < 0 || a.x + a.width > frame.width || a.y + a.height > frame.height)
      faults.push(`${name} is clipped`);
    for (const [other, b] of boxes.slice(0, index)) {
      const across = Math.min(a.x + a.width, b.x + b.width) - Math.max(a.x, b.x);
      const down = Math.min(a.y + a.height, b.y + b.height) - Math.max(a.y, b.y);
      if (across > 1 && down > 2) faults.push(`${name} is on ${other}`);
    }
  });
}
return faults;
"""

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def browser():
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("needs chromium and chromedriver (Debian: chromium, chromium-driver)")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in FLAGS:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome


@pytest.fixture
def show(browser, tmp_path):
    def open_report(system, width=1366, **options):
        path = tmp_path / "report.html"
        rt.write_report(system, path, **options)
        screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        browser.get("about:blank")
        for log in ("browser", "performance"):
            browser.get_log(log)
        browser.get(path.as_uri())

    return open_report


def find_all(browser, selector):
    return browser.find_elements("css selector", selector)


def lit(browser, drawing="#map"):
    """The names of what is lit, and is really painted so."""
    return set(
        browser.execute_script(
            """return [...document.querySelectorAll(arguments[0] + " [data-part] > title")]
                .filter((t) => getComputedStyle(t.parentNode.firstChild).stroke == arguments[1])
                .map((t) => t.textContent.split(":")[0])""",
            drawing,
            ACCENT,
        )
    )


def members(row):
    return {name.text for name in find_all(row, ".name")}


def row_of(browser, table, names):
    return next(row for row in find_all(browser, f"{table} tbody tr") if members(row) == names)


def point_at(browser, element):
    browser.execute_script("arguments[0].scrollIntoView({block: 'end'})", element)
    webdriver.ActionChains(browser, duration=0).move_to_element(element).perform()


def press(browser, key):
    webdriver.ActionChains(browser).send_keys(key).perform()


def test_pointing_at_a_cut_or_a_path_lights_it_up(browser, show):
    show(rt.load(MODELS / "bridge.csv").connect("s", "t"))
    point_at(browser, row_of(browser, "#cuts", {"a", "b"}))
    assert lit(browser) == lit(browser, "#tree") == {"a", "b"}
    point_at(browser, row_of(browser, "#paths", {"a", "d"}))
    assert lit(browser) == {"s", "a", "x", "d", "t"}
    point_at(browser, find_all(browser, "h1")[0])
    assert lit(browser) == set()


def test_tabbing_lights_up_each_cut_in_turn(browser, show):
    show(rt.load(MODELS / "six_nodes.toml"))
    # The contents, the search, the most critical component in the answer, and the map's buttons.
    for _ in range(len(find_all(browser, "#contents li")) + 5):
        press(browser, webdriver.Keys.TAB)
    for row in find_all(browser, "#cuts tbody tr")[:4]:
        press(browser, webdriver.Keys.TAB)
        assert browser.switch_to.active_element == row
        assert lit(browser) == members(row)
    press(browser, webdriver.Keys.ESCAPE)
    assert lit(browser) == set()


def test_a_shared_risk_lights_its_members_and_a_node_itself(browser, show):
    show(rt.load(MODELS / "backbone.toml"))
    point_at(browser, row_of(browser, "#cuts", {"Madrid duct"}))
    assert lit(browser) == {"MAD-BCN", "MAD-BOD"}
    point_at(browser, row_of(browser, "#importance", {"Warsaw"}))
    assert lit(browser) == {"Warsaw"}


def test_hostile_names_stay_text_the_console_is_clean_and_nothing_is_fetched(browser, show):
    show(hostile_network())
    point_at(browser, row_of(browser, "#cuts", {SCRIPT}))
    assert lit(browser) == {SCRIPT}
    assert find_all(browser, "b, img") == []
    assert len(find_all(browser, "script")) == 1
    assert find_all(browser, "h1")[0].text == TITLE
    assert browser.title.startswith(TITLE)
    assert SCRIPT in {text.text for text in find_all(browser, "#map text")}
    assert QUOTES in members(find_all(browser, "#importance")[0])
    assert browser.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    sent = [event["params"] for event in events if event["method"] == "Network.requestWillBeSent"]
    assert {request["request"]["url"] for request in sent} - {"data:,"} == {browser.current_url}


def test_the_policy_stops_a_script_that_is_slipped_in(browser, show):
    show(rt.parallel("a", "b", failure=0.1))
    browser.execute_script(
        """const script = document.createElement("script");
        script.textContent = "document.title = 'ran'";
        document.body.append(script)"""
    )
    assert browser.title == "Reliability report"
    assert "Content Security Policy" in browser.get_log("browser")[0]["message"]


@pytest.mark.parametrize("width", [360, 1366])
def test_the_page_fits_the_screen_and_the_map_stays_in_view(browser, show, width):
    show(rt.load(MODELS / "backbone.toml"), width)
    assert browser.execute_script("return document.documentElement.scrollWidth") <= width
    point_at(browser, find_all(browser, "#importance tbody tr")[0])
    box = browser.execute_script(
        "return document.querySelector('#map svg').getBoundingClientRect()"
    )
    assert 0 <= box["top"] < box["bottom"] <= 800
    assert lit(browser)


@pytest.mark.parametrize("width", [1000, 1200])
def test_the_importance_table_is_not_cut_off(browser, show, width):
    show(rt.load(MODELS / "substation.toml"), width)
    last, section = (find_all(browser, s)[-1].rect for s in ("#importance th", "#importance"))
    assert last["x"] + last["width"] <= section["x"] + section["width"] + 1 <= width


@pytest.mark.parametrize("model", ["substation", "pump_station", "Geant2012", "Interoute"])
def test_no_label_is_clipped_or_lies_on_another(browser, show, model):
    if model.islower():
        show(net := rt.load(MODELS / f"{model}.toml"))
    else:
        net = rt.load(reference("zoo", f"{model}.graphml"), link_failure=0.01)
        show(net.connect(*list(net.nodes)[:2]))
    # The legend's entries are labels too. They stand under the picture, so as not to zoom with it.
    labels, legend = find_all(browser, "#map text"), find_all(browser, "#map .legend > span")
    assert len(labels + legend) > 15
    # The pump station has only 9 nodes and 4 links that can fail.
    assert len(labels) >= (13 if model == "pump_station" else 16)
    assert len(labels) >= 0.95 * len(net.nodes)
    if model.islower():
        assert {label.text for label in labels} >= set(net.nodes)
    assert browser.execute_script(LABEL_FAULTS) == []


def test_the_map_has_the_full_width_until_the_tables_need_it(browser, show):
    show(rt.load(MODELS / "backbone.toml"))
    viewer, page = (find_all(browser, s)[0] for s in ("#map .viewer", "main"))
    assert viewer.rect["width"] == page.rect["width"]
    point_at(browser, row := find_all(browser, "#importance tbody tr")[0])
    assert row.rect["x"] + row.rect["width"] < viewer.rect["x"]


def test_every_link_of_the_contents_leads_to_its_section(browser, show):
    show(rt.load(MODELS / "water.inp", link_failure=0.001))
    targets = [link.get_dom_attribute("href") for link in find_all(browser, "#contents li a")]
    sections = [f"#{s.get_dom_attribute('id')}" for s in find_all(browser, "section:has(h2)")]
    assert targets == sections
    assert {"#supply", "#customers", "#cuts", "#inputs"} < set(targets)


def search(browser, query):
    (box := find_all(browser, "#search")[0]).clear()
    box.send_keys(query)
    return [link.text for link in find_all(browser, "#matches a")]


def test_the_search_finds_the_least_likely_cut_set_and_lights_it_up(browser, show):
    show(system := rt.load(MODELS / "backbone.toml").system())
    cut, probability = system.cuts().most_likely(1000)[-1]
    assert search(browser, ", ".join(cut)) == ["Cut sets: 1"]
    press(browser, webdriver.Keys.ENTER)
    (row,) = find_all(browser, "#cuts tbody tr")
    assert members(row) == lit(browser) == cut
    assert f"{probability:.2e}" in row.text
    assert f"Cut sets: {system.cuts().filter(containing='Paris').count()}" in search(
        browser, "paris"
    )
    assert search(browser, "Atlantis") == []
    assert browser.get_log("browser") == []


def test_hostile_names_stay_text_in_rows_that_the_script_builds(browser, show):
    names = [f"e{number}" for number in range(1, 15)]
    show(
        rt.series(
            QUOTES, SCRIPT, *names, failure=dict.fromkeys(names, 0.1) | {QUOTES: 0.01, SCRIPT: 0.01}
        )
    )
    for name in (QUOTES, SCRIPT, "e1"):
        assert "Cut sets: 1" in search(browser, name)
        assert [members(row) for row in find_all(browser, "#cuts tbody tr")] == [{name}]
    assert find_all(browser, "b, img") == []


def test_the_search_finds_a_customer_and_zooming_goes_towards_it(browser, show):
    show(rt.load(MODELS / "feeder.toml"), switching_time=1)
    assert "Customers: 1" in search(browser, "hill farms")
    click(browser, "#customers td", "Hill Farms")
    for _ in range(3):
        click(browser, "#supply-map .zoom button", "+")
    frame, dot = (find_all(browser, f"#supply-map {s}")[0].rect for s in (".viewer", ".lit circle"))
    assert frame["x"] < dot["x"] < frame["x"] + frame["width"]
    assert frame["y"] < dot["y"] < frame["y"] + frame["height"]


def first_cells(browser, table):
    return [cell.text for cell in find_all(browser, f"{table} tbody td:first-child")]


def click(browser, selector, text):
    element = next(each for each in find_all(browser, selector) if each.text == text)
    browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
    element.click()


def test_picking_a_part_shows_who_loses_supply(browser, show):
    show(rt.load(MODELS / "feeder.toml"), switching_time=1)
    click(browser, "#parts td", "north 2")
    assert sorted(first_cells(browser, "#customers")) == ["Hill Farms", "School"]
    lost = (title.get_attribute("textContent") for title in find_all(browser, ".lost > title"))
    assert {text.split(":")[0] for text in lost} == {"Hill Farms", "School"}
    assert "If north 2 fails" in find_all(browser, ".effect")[0].text
    press(browser, webdriver.Keys.ESCAPE)
    assert len(first_cells(browser, "#customers")) == 7
    assert browser.get_log("browser") == []


def test_the_supply_tables_sort_by_value(browser, show):
    net = rt.load(MODELS / "feeder.toml")
    show(net, switching_time=1)
    click(browser, "#customers th button", "Customers")
    counts = [net.nodes[name].customers for name in first_cells(browser, "#customers")]
    assert counts == sorted(counts, reverse=True)
    assert len(counts) == 7


def test_a_town_is_searched_and_zoomed(browser, show):
    show(rt.load(MODELS / "town.geojson", link_failure=0.001))
    find_all(browser, "#parts input")[0].send_keys("p207")
    assert first_cells(browser, "#parts") == ["P207"]
    width = "return document.querySelector('#supply-map .viewer svg').viewBox.baseVal.width"
    whole = browser.execute_script(width)
    click(browser, "#supply-map .zoom button", "+")
    assert browser.execute_script(width) < 0.9 * whole
    assert browser.get_log("browser") == []
