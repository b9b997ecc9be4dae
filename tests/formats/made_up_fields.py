"""Adds fields to the table, as a new release would, and follows them through every format.

Other modules read the table of fields at import time, so this runs in its own process.
"""

import os
import sys
import tomllib
import warnings
from pathlib import Path

import networkx as nx
import pytest

import reltool as rt
from reltool.model.failure import probability_of, real_number
from reltool.model.fields import FIELDS, Field

MADE_UP = (
    Field("patrol_time", "link node", real_number, "time", 2, headings="inspectiontime"),
    Field("jammed", "link", probability_of, "probability", 1),
    Field("rating", "link", real_number, "amount", 2, synonyms="ampacity"),
)


def write(name, text):
    Path(name).write_text(text)
    return name


def built():
    net = rt.Network()
    net.add_link("a", "b", name="L", failure=0.1, patrol_time="90 min", jammed="5%", rating=400)
    net.add_link("b", "c", name="M", failure=0.2)
    net.add_node("c", patrol_time=48)
    return net


def check(net):
    assert [(x.patrol_time, x.jammed, x.rating) for x in net.links.values()] == [
        (1.5, 0.05, 400),
        (None, None, None),
    ]
    assert [net.nodes[node].patrol_time for node in "abc"] == [None, None, 48]
    assert not any(part.attributes for part in (*net.links.values(), *net.nodes.values()))


def calls():
    check(built())
    assert built().links["L"] != built().links["L"]._replace(rating=500)
    with pytest.raises(rt.ModelError, match="link 'a-b': jammed must lie between 0 and 1"):
        rt.Network().add_link("a", "b", jammed=2)
    with pytest.raises(rt.ModelError, match="unknown key 'rating'"):
        rt.Network().add_node("a", rating=2)


def tables():
    header = "name,from,to,failure,Inspection time (min),Jammed (%),Rating (MW)\n"
    nodes = write("nodes.csv", "node,patrol time\nc,2 days\n")
    check(rt.load(write("a.csv", f"{header}L,a,b,0.1,90,5,400\nM,b,c,0.2,,,\n"), nodes=nodes))
    with pytest.raises(rt.ModelError, match=r"row 2: column 'Jammed \(%\)': jammed must lie"):
        rt.load(write("b.csv", f"{header}L,a,b,0.1,90,500,400\n"))


def model_files():
    text = """
    nodes.c = { patrol_time = "2 days" }
    links.L = { from = "a", to = "b", patrol_time = "90 min", jammed = "5%", ampacity = 400 }
    links.M = { from = "b", to = "c" }
    """
    check(rt.load(write("a.toml", text)))


def graphs():
    graph = nx.Graph()
    graph.add_edge("a", "b", patrol_time="90 min", jammed=0.05, rating=400)
    graph.add_edge("b", "c")
    graph.add_node("c", patrol_time=48)
    check(rt.Network.from_networkx(graph))
    check(rt.Network.from_networkx(built().to_networkx()))
    nx.write_gml(graph, "a.gml")
    check(rt.load("a.gml"))


def saving():
    for ending in ("toml", "json", "yaml", "xlsx", "graphml"):
        built().save(f"saved.{ending}")
        check(rt.load(f"saved.{ending}"))
    with pytest.warns(rt.ReltoolWarning, match="cannot hold the patrol_time of node 'c';"):
        built().save("saved.csv")
    assert rt.load("saved.csv").links == built().links


def format_numbers():
    for keywords, number in (({}, 1), ({"jammed": 0.1}, 1), ({"jammed": 0.1, "rating": 0}, 2)):
        net = rt.Network()
        net.add_link("a", "b", **keywords)
        net.save("a.toml")
        assert tomllib.loads(Path("a.toml").read_text())["format"] == number


if __name__ == "__main__":
    FIELDS.update((field.name, field) for field in MADE_UP)
    os.chdir(sys.argv[1])
    warnings.simplefilter("error", rt.ReltoolWarning)
    for step in (calls, tables, model_files, graphs, saving, format_numbers):
        step()
    print("all passed")
