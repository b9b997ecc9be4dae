"""Every study that may advise a tolerance takes one, and keeps to it."""

from concurrent.futures import ProcessPoolExecutor

import pytest
from matplotlib.figure import Figure

import reltool as rt
from tests.dropping import dropping
from tests.samples import grid as plain_grid
from tests.samples import network_of

LOOSE = 0.01


def grid():
    net = rt.Network()
    for link in plain_grid(5).links.values():
        net.add_link(link.source, link.target, rate=1e-3, mttr=10)
    return net.connect((0, 0), (4, 4))


def rows(table, *columns):
    return [getattr(table[key], column) for key in sorted(table) for column in columns]


def drawn(plot, system, **options):
    ax = plot(system, Figure().subplots(), **options)
    return [bar.get_width() for bar in ax.patches][:2] or list(ax.lines[0].get_ydata())


STUDIES = {
    "importance": lambda s, **t: rows(s.importance(**t), "raw"),
    "outages": lambda s, **t: [s.outages(**t).frequency, s.outages(**t).mean_down_time],
    "analyze": lambda s, **t: [s.analyze(**t).unreliability, s.analyze(**t).outages.frequency],
    "pairs": lambda s, **t: rows(s.pairs(**t), "unavailability"),
    "pairs from one": lambda s, **t: rows(s.pairs((0, 0), **t), "unavailability"),
    "rank_links": lambda s, **t: rows(s.rank_links([((0, 0), (2, 2), 0.1)], **t), "unavailability"),
    "uncertainty": lambda s, **t: list(s.uncertainty(rt.lognormal(2), samples=4, **t).samples),
    "plot_curve": lambda s, **t: drawn(rt.plot_curve, s, times=[10, 100], **t),
    "plot_importance": lambda s, **t: drawn(rt.plot_importance, s, measure="raw", **t),
}


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_keeps_to_its_tolerance(name):
    study = STUDIES[name]
    truth = study(grid())
    with dropping():
        exact, loose = study(grid(), tolerance=0), study(grid(), tolerance=LOOSE)
    assert exact == pytest.approx(truth, rel=1e-11, abs=0)
    assert loose == pytest.approx(truth, rel=LOOSE, abs=0)
    assert loose != pytest.approx(truth, rel=1e-9, abs=0)


@pytest.mark.parametrize("name", STUDIES)
def test_a_wrong_tolerance_is_refused(name):
    with pytest.raises(rt.ModelError, match="tolerance must be 0 or more"):
        STUDIES[name](grid(), tolerance=-1)


def test_a_result_says_what_tolerance_it_had():
    with dropping():
        system = grid()
        assert system.outages(tolerance=LOOSE).tolerance == LOOSE
        assert "relative error below 0.01" in str(system.pairs(tolerance=LOOSE))
        assert "tolerance of 0.01" in str(
            system.uncertainty(rt.lognormal(2), samples=4, tolerance=LOOSE)
        )
        assert "tolerance" not in str(system.uncertainty(rt.lognormal(2), samples=4, tolerance=0))
        assert not system.analyze(tolerance=LOOSE).exact
        assert system.analyze(tolerance=0).exact


@pytest.mark.slow
def test_workers_keep_to_the_tolerance():
    system = plain_grid(13, failure=1e-3).connect((0, 0), (12, 12))
    candidates = [((0, 0), (2, 2), 0.1), ((0, 1), (3, 3), 0.1)]
    with ProcessPoolExecutor(2) as pool:
        spread = system.rank_links(candidates, tolerance=LOOSE, executor=pool)
    assert spread == system.rank_links(candidates, tolerance=LOOSE)
    assert spread != system.rank_links(candidates)


def test_the_report_takes_a_tolerance(tmp_path):
    def page(system, **options):
        rt.write_report(system, tmp_path / "report.html", **options)
        return (tmp_path / "report.html").read_text()

    with dropping():
        assert page(grid(), tolerance=LOOSE) != page(grid(), tolerance=0)
    net = network_of([("a", "b")])
    net.add_node("a", source=True)
    with pytest.raises(rt.ModelError, match="tolerance must be 0 or more"):
        page(net.connect("a", "b"), tolerance=-1)
