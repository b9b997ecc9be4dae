import reltool as rt


def test_a_row_that_is_one_way_backwards_is_turned_with_its_devices(tmp_path):
    rows = "name,from,to,oneway,breaker\nx,a,b,-1,from\ny,b,c,yes,from\nz,c,d,no,\n"
    (path := tmp_path / "roads.csv").write_text(rows)
    found = [(*link[1:4], link.breaker) for link in rt.load(path).links.values()]
    assert found == [("b", "a", True, "to"), ("b", "c", True, "from"), ("c", "d", False, None)]
