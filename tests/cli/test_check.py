"""``check`` gives the same warnings as the studies would."""

import pytest

HEADER = "name,from,to,rate (1/yr),mttr (h)"
CHAIN = "".join(f"L{n},N{n},N{n + 1},0.1,4\n" for n in range(6))


@pytest.mark.parametrize(
    ("links", "devices", "words"),
    [
        (f"{HEADER},Protection\nL0,N0,N1,0.1,4,Fuse\n", None, "'Protection' is not read"),
        (f"{HEADER},failure\nL0,N0,N1,0.1,4,\nL1,N1,N2,,,0.1\n", None, "has a probability"),
        (f"{HEADER},standby\nL0,N0,N1,0.1,4,yes\n", None, "only standby links lead to 'N1'"),
        (f"{HEADER}\n{CHAIN}", "link,node\nL5,N5\n", "one segment holds 86% of the customers"),
    ],
)
def test_check_and_supply_give_the_same_warning(reltool, tmp_path, links, devices, words):
    model = tmp_path / "links.csv"
    model.write_text(links)
    for option, text in (("nodes", "node,source\nN0,yes\n"), ("devices", devices)):
        if text:
            (tmp_path / f"{option}.csv").write_text(text)
            model = f"{model} --{option} {tmp_path / option}.csv"
    (warning,) = reltool(f"check {model} --strict --json", status=1).warnings
    assert words in warning
    assert reltool(f"supply {model} --switching-time 1 --json").warnings == [warning]


def test_what_only_another_question_would_warn_of_is_a_note(reltool, tmp_path):
    (model := tmp_path / "links.csv").write_text(f"{HEADER},breaker\nL0,N0,N1,0.1,4,from\n")
    assert "Nothing looks wrong" in reltool(f"check {model} --strict").out
    asked = reltool(f"check {model} -s N0 -t N1 --strict").out
    assert "Nothing looks wrong" not in asked
    assert "models devices" in asked


def test_a_part_without_repair_among_repaired_ones_is_a_note(reltool, tmp_path):
    (model := tmp_path / "links.csv").write_text(f"{HEADER}\nL0,N0,N1,0.1,4\nL1,N1,N2,0.1,\n")
    assert "note: 'L1' has no repair time" in reltool(f"check {model} --strict").out
