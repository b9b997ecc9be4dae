import pytest
from hypothesis import given
from hypothesis import strategies as st

import reltool as rt
from reltool.formats.text.set_lists import member_text, read_sets


@pytest.mark.parametrize(
    "text",
    [
        "a b\nc-d#2\n",
        "# cuts\r\n{a, b}\r\n\r\n{c-d#2}\r\n",
        "a,b\nc-d#2,\n",
        "['a', 'b']\n\"c-d#2\"  # the second\n",
        '[["a", "b"], ["c-d#2"]]',
        '{"count": 2, "complete": true, "sets": [["a", "b"], ["c-d#2"]]}',
    ],
)
def test_the_ways_to_write_a_list(write, text):
    assert read_sets(write("sets.txt", text), "cuts") == [["a", "b"], ["c-d#2"]]


@given(
    st.lists(st.lists(st.text(" \n\"'\\#,;:{}[]aé\x1b\u2028", max_size=3), max_size=3), max_size=3)
)
def test_what_is_printed_reads_back(write, sets):
    text = "".join((" ".join(map(member_text, members)) or "{}") + "\n" for members in sets)
    assert read_sets(write("sets.txt", text), "paths") == sets


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a b\n# incomplete: limit\n", "incomplete"),
        ('{"complete": false, "sets": []}', "incomplete"),
        ('{"count": 4, "complete": true}', "without --count"),
        ('{"kind": "paths", "sets": []}', "holds 'paths'"),
        ("a\n{a} {b}\n", "line 2"),
        ('{"sets": ["ab"]}', "list of names"),
    ],
)
def test_a_bad_list_is_rejected(write, text, message):
    with pytest.raises(rt.ModelError, match=message):
        read_sets(write("sets.txt", text), "cuts")
