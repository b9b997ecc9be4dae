from fractions import Fraction

import pytest
from scipy.stats import lognorm

import reltool as rt
from reltool.formats.text import files
from tests.formats.contents import everything_in
from tests.samples import EXPECTED, ROOT

pytestmark = pytest.mark.filterwarnings("error::reltool.ReltoolWarning")

FIXTURES = ROOT / "tests" / "data" / "format1"
LINK = '[links]\na = { from = "s", to = "pump" }\n'


def every_key():
    net = rt.Network("Every key")
    net.add_node("s", perfect=True, position=(8.5, 47.25))
    net._data.nodes["s"] = net.nodes["s"]._replace(id="n0", label="Start")
    net.add_node("007", rate=1 / 5000, mttr=2)
    for node in ("t", "no", "spare"):
        net.add_node(node, failure=0.001)
    net.add_link("s", "007", name="fixed", failure=0.1, weight=-2.5)
    for name, source, target, model in [
        ("twin", "s", "007", {"failure": 0.1}),
        ("exact", "s", "no", {"failure": Fraction(1, 3)}),
        ("rarely_up", "s", "no", {"reliability": 1e-20}),
        ("aging", "007", "no", {"rate": 1e-5}),
        ("repaired", "007", "t", {"mttf": 17520, "mttr": 8}),
        ("worn", "no", "t", {"shape": 1.5, "scale": 10000}),
        ("living", "no", "t", {"life": lognorm(0.5, scale=10000)}),
        ("long", "s", "t", {"rate": 1 / 8760, "mttr": 24}),
        ("sure", "t", "spare", {"perfect": True}),
    ]:
        net.add_link(source, target, name=name, directed=True, **model)
    net.add_shared_risk("duct", ["aging", "no"], rate=1e-7)
    net.add_shared_risk("flood", ["worn", "t"], failure=0.002)
    net.add_common_cause("batch", ["fixed", "twin"], 0.1)
    net.require("s", ["t", "spare"], 2)
    return net


@pytest.mark.parametrize("ending", ["toml", "json", "yaml"])
def test_format_1_always_opens(ending):
    assert everything_in(rt.load(FIXTURES / f"every_key.{ending}")) == everything_in(every_key())


def test_format_1_with_lists_and_terminals_always_opens():
    net = rt.load(FIXTURES / "lists.toml")
    assert (list(net.nodes), list(net.links)) == (["alone", "b", "a", "3"], ["a-b", "second"])
    assert net.system().reliability() == 0.375
    assert rt.load(FIXTURES / "all_terminal.json").system().reliability() == 0.75


@pytest.mark.parametrize("ending", ["toml", "json", "yaml", "xlsx"])
def test_every_key_survives_a_round_trip(tmp_path, ending):
    every_key().save(path := tmp_path / f"net.{ending}")
    assert everything_in(rt.load(path)) == everything_in(every_key())


def test_graphml_has_no_place_for_a_name_beside_an_id_and_a_label(tmp_path):
    with pytest.warns(rt.ReltoolWarning, match="cannot hold the id or label of node 's'; a "):
        every_key().save(tmp_path / "net.graphml")


@pytest.mark.parametrize(
    ("ending", "text", "message"),
    [
        ("toml", "format = 4\nnew = 1", "format 4.*upgrade"),
        ("toml", "format = true", "format must be 1"),
        ("toml", "format = 1", "no links"),
        ("toml", LINK + "[sytem]", "did you mean 'system'"),
        ("toml", LINK.replace(" }", ", failur = 0.1 }"), "link 'a': .*did you mean 'failure'"),
        ("toml", LINK.replace("from", "source"), "did you mean 'from'"),
        ("toml", LINK.replace(" }", ", failure = nan }"), "finite"),
        ("toml", LINK.replace(" }", ", failure = true }"), "expected a number"),
        ("toml", LINK.replace(" }", ', mttf = "1,000" }'), "without commas"),
        ("toml", LINK.replace(" }", ", failure = 0.1, perfect = true }"), "perfect"),
        (
            "toml",
            LINK.replace(" }", ', life = "os.system(1)" }'),
            "expected a distribution such as",
        ),
        ("toml", LINK.replace(" }", ', life = "describe(1)" }'), "unknown distribution"),
        ("toml", LINK.replace(" }", ', life = "lognorm(-1)" }'), "valid parameters"),
        ("toml", LINK + LINK[8:], "given twice.*line 3"),
        ("toml", LINK + "[nodes]\npmup = { failure = 0.1 }", "did you mean 'pump'"),
        ("toml", LINK + "[defaults]\nlink = { mttr = 8 }", "defaults: link: .*not a failure model"),
        ("toml", LINK + '[system]\nsources = "s"\ntargets = "pum"', "did you mean 'pump'"),
        ("toml", LINK + '[common_causes]\nc = { members = ["a"] }', "needs a beta"),
        ("toml", LINK + '[shared_risks]\nr = { members = ["b"] }', "no link or node is called 'b'"),
        ("toml", "a = " + "[" * 5000, "nested deeper"),
        ("toml", "a." * 50000 + "a = 1", "nested deeper"),
        ("json", '{"links": {"a": {}, "a": {}}}', "'a' is given twice"),
        ("json", '{"nodes": {"a": {"failure": null}}}', "no value"),
        ("json", '{"links": \n{,}}', "line 2"),
        ("json", "[" * 100000, "nested deeper"),
        ("yaml", "links:\n a: {from: s, to: t}\n a: {from: s, to: u}", "'a' is given twice"),
        ("yaml", "links: !!python/object/apply:os.getcwd []", "tag"),
        ("yaml", "links: {}\n---\nlinks: {}", "2 YAML documents"),
        ("yaml", "links: " + "[" * 5000, "nest"),
        (
            "yaml",
            "a0: &a0 x\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(60)),
            "aliases",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_model_is_rejected_with_the_cause(load, ending, text, message):
    with pytest.raises(rt.ModelError, match=f"net.{ending}: .*{message}"):
        load(text, f"net.{ending}")


def test_an_option_that_cannot_apply_is_an_error(load):
    with pytest.raises(rt.ModelError, match="--rate-unit does not apply"):
        load(LINK, "net.toml", rate_unit="per-year")


def test_files_that_cannot_be_read(tmp_path, write, monkeypatch):
    path = write("bridge.toml", LINK)
    with pytest.raises(rt.ModelError, match=r"did you mean 'bridge\.toml'"):
        rt.load(tmp_path / "brigde.toml")
    with pytest.raises(rt.ModelError, match="cannot be read"):
        rt.load(tmp_path)
    monkeypatch.setattr(files, "MOST_BYTES", 10)
    with pytest.raises(rt.ModelError, match="larger than the limit"):
        rt.load(path)


@pytest.mark.parametrize(
    ("model", "case"),
    [
        ("six_nodes", "mixed_six_nodes"),
        ("diamond", "diamond"),
        ("diamond_directed", "diamond_directed"),
        ("seven_nodes", "seven_nodes"),
        ("acyclic", "reduced_dag"),
    ],
)
def test_the_examples_of_the_papers(model, case):
    entry = next(entry for entry in EXPECTED if entry["file"] == f"{case}.csv")
    system = rt.load(ROOT / "models" / f"{model}.toml").system()
    assert system.reliability() == pytest.approx(entry["reliability"], rel=1e-12)


def test_the_realistic_models_show_what_their_comments_say():
    def ranked(model):
        return rt.load(ROOT / "models" / f"{model}.toml").system().importance()

    assert next(iter(ranked("backbone"))) == "Madrid duct"
    assert set(list(ranked("substation"))[:4]) == {
        "breaker 1",
        "breaker 2",
        "20 kV bus A",
        "20 kV bus B",
    }
    pumps = ranked("pump_station")
    assert pumps["diesel pump"].criticality > 10 * pumps["pump 1"].criticality
