"""Small files of our own, which use every feature that is read."""

import json

TOWN = """\
[TITLE]
A small town
[pipes]
;ID  Node1 Node2 Length Diameter Roughness MinorLoss Status
 1   1     2     1000   300      100       0         Open ; the link 1 is not the node 1
 2   2     3     500    150      100       CV
 3   1     3     250    150      100       0         Closed
 4   3     T     100    200      100
 5   2     4     100    100      100       0         Closed
 6   3     4     100    100      100
[JUNCTIONS]
 1   10
 2   10    5
 3   12    7     day
 4   12    2
[RESERVOIRS]
 R   50
[TANKS]
 T   40  3  0  6  10  0
[PUMPS]
 P   R   1   POWER 5
[VALVES]
 V1  1   4   100  PRV  30  0
 V2  2   4   100  TCV  1   0
[DEMANDS]
 3   1.5  day  ;homes
 3   2.5       ;shops
 4   0
[STATUS]
 5   Open
 6   Closed
 P   Closed
 V2  Closed
[TAGS]
 LINK 1 iron
 NODE 1 north
[PATTERNS]
 day 1 2
[OPTIONS]
 Units LPS
[COORDINATES]
 1 0 0
 2 10 0
[VERTICES]
 1 3 1
 1 6 1
[END]
"""

# Junction B has a long main of its own, and X, which each case adds, is the short way to it.
ZONES = """\
[JUNCTIONS]
A 0 0
B 0 5
[RESERVOIRS]
R 50
[PIPES]
short R A 10 300 100
long R B 5000 100 100
[CURVES]
lift 5 10
[PATTERNS]
never 0 0
night 0 1
[TIMES]
Duration 24
[OPTIONS]
Units LPS
"""
_PIPE, _PUMP = "[PIPES]\nX A B 10 300 100 0 Closed\n", "[PUMPS]\nX A B HEAD lift"
_VALVE, _SHUT = "[VALVES]\nX A B 300 TCV 0 0\n", "\n[STATUS]\nX Closed\n"
_BACKWARDS = "[VALVES]\nX B A 300 {} 20 0\n"
_RULE = "[RULES]\nRULE 1\nIF SYSTEM TIME >= 3\n"
# What is added to ZONES, and whether water ever flows from A to B through X.
STATES = [
    (_PIPE, False),
    (_PIPE + "[CONTROLS]\nLINK X OPEN AT TIME 3", True),
    (_PIPE + "[CONTROLS]\nLINK X OPEN AT CLOCKTIME 3 AM", True),
    (_PIPE + _RULE + "THEN PIPE X STATUS IS OPEN", True),
    (_VALVE, True),
    (_VALVE + _SHUT, False),
    (_VALVE + _SHUT + "[CONTROLS]\nLINK X CLOSED AT TIME 3", False),
    (_VALVE + _SHUT + "[CONTROLS]\nLINK X 2.5 AT TIME 3", True),
    (_VALVE + _SHUT + "[CONTROLS]\nLINK X OPEN IF NODE B BELOW 45", True),
    (_VALVE + _SHUT + _RULE + "THEN PIPE short STATUS IS OPEN\nAND VALVE X STATUS IS OPEN", True),
    (_VALVE + _SHUT + _RULE + "THEN VALVE X STATUS IS CLOSED\nELSE VALVE X STATUS IS OPEN", True),
    (_VALVE + _SHUT + _RULE + "AND VALVE X STATUS IS OPEN\nTHEN PIPE short STATUS IS OPEN", False),
    (_VALVE + "[CONTROLS]\nLINK X CLOSED AT TIME 0", False),
    (_VALVE + "[CONTROLS]\nLINK X CLOSED AT TIME 24", True),
    (_VALVE.replace("TCV", "FCV"), False),
    (_VALVE.replace("TCV", "FCV") + "[STATUS]\nX 2", True),
    (_PUMP, True),
    (_PUMP + _SHUT, False),
    (_PUMP + " SPEED 0", False),
    (_PUMP + "\n[STATUS]\nX 0", False),
    (_PUMP + " PATTERN never", False),
    (_PUMP + " PATTERN night" + _SHUT, True),
    (_PUMP + _SHUT + "[CONTROLS]\nLINK X 0 AT TIME 3", False),
    (_PUMP + _SHUT + "[CONTROLS]\nLINK X 1.1 AT TIME 3", True),
    (_BACKWARDS.format("PRV"), False),
    (_BACKWARDS.format("PRV") + "[STATUS]\nX Open", True),
    (_BACKWARDS.format("PSV") + "[STATUS]\nX Open", True),
    (_BACKWARDS.format("PRV") + "[STATUS]\nX Open\nX 20", False),
    (_BACKWARDS.format("PRV") + _SHUT + "[CONTROLS]\nLINK X OPEN AT TIME 3", True),
]
# What is added to ZONES, and the mean demand at B.
DEMANDS = [
    ("", 5),
    ("Demand Multiplier 0.5\nDemand Model DDA", 2.5),
    ("[PATTERNS]\n1 1 2\nother 9\n1 6", 15),
    ("Pattern night\n[PATTERNS]\n1 7", 2.5),
    ("Pattern 1", 5),
    ("Demand Multiplier 2\n[PATTERNS]\n1 3\n[DEMANDS]\nB 4 night\nB 1\nB 8 never", 10),
]


def passes_to_b(link):
    return not link.standby and (link.source == "A" or not link.directed)


GRID = """\
function grid = small
%SMALL  It's a grid; mpc.bus = [ is a comment.
grid.version = '2';
grid.bus = [ % the buses
  1, 3, 0,  0, 0, 0, 1, 1, 0, 220, 1, 1.1, 0.9;
  2  1  30  0  0  0  1  1  0  220  1  1.1  0.9
  3  1  20  0  0  0  ... the row goes on
     1  1  0  110  1  1.1  0.9;  4 4 10 0 0 0 1 1 0 110 1 1.1 0.9;
  5\t2\t-5\t0\t0\t0\t1\t1\t0\t110\t1\t1.1\t0.9;
% 6  1  9   0  0  0  1  1  0  110  1  1.1  0.9;
];
%{
grid.bus = [];
%}
grid.gen = [
  1 0 0 Inf -Inf 1 100 1 50/3 0;
  2 0 0 0 0 1 100 0 80 0;
  5 0 0 0 0 1 100 1 0 0;
];
grid.branch = [
  1 2 0 0.1 0 0 0 0 0 0 1 -360 360;
  2 1 0 0.1 0 0 0 0 0 0 1 -360 360;
  2 3 0 0.1 0 0 0 0 1 0 1 -360 360;
  1 3 0 0.1 0 0 0 0 1 0 0 -360 360;
  3 4 0 0.1 0 0 0 0 0 0 1 -360 360;
];
grid.dcline = [
  1 5 1 0 0 0 0 1 1 0 10;
  3 5 1 0 0 0 0 1 1 -10 10;
];
grid.bus_name = { 'Dam 100%'; 'King''s Cross'; 'Mill; ]'; 'Old'; 'Port' };
"""


def pandapower_json(**tables):
    """Each table is its columns, and then its rows."""

    def stored(columns, *rows):
        frame = {"columns": columns.split(), "index": list(range(len(rows))), "data": rows}
        return {"_module": "pandas.core.frame", "_class": "DataFrame", "_object": json.dumps(frame)}

    content = {name: stored(*table) for name, table in tables.items()}
    return json.dumps({"_class": "pandapowerNet", "_object": content | {"name": "Town"}})


PANDAPOWER = {
    "bus": (
        "name vn_kv in_service geo",
        ["Grid", 110, True, None],
        ["Works", 20, True, '{"type": "Point", "coordinates": [7.1, 48.1]}'],
        ["Mill", 10, True, None],
        ["Farm", 20, True, '{"type": "Point", "coordinates": [7.3, 48.1]}'],
        ["Old", 20, False, None],
        ["Shed", 20, True, None],
    ),
    "line": (
        "name from_bus to_bus length_km parallel in_service geo",
        ["North", 1, 3, 2, 2, True, '{"type": "Line", "coordinates": [[7.3, 48.1], [7.2, 48.2]]}'],
        ["South", 1, 3, 3, 1, True, None],
        [None, 3, 4, 1, 1, True, None],
        [None, 1, 3, 1, 1, False, None],
    ),
    "trafo3w": ("hv_bus mv_bus lv_bus in_service", [0, 1, 2, True]),
    "switch": (
        "bus element et type closed",
        [1, 0, "l", "CB", True],
        [3, 1, "l", "LBS", False],
        [3, 5, "b", None, True],
        [2, 0, "t3", "CB", True],
    ),
    "ext_grid": ("bus in_service", [0, True]),
    "gen": ("bus slack in_service", [3, False, True]),
    "load": ("bus p_mw scaling in_service", [2, 4, 0.5, True], [2, 1, 1, True], [3, 1, 1, False]),
}

PYPSA = {
    "network.csv": "name,srid\nCoast,4326\n",
    "buses.csv": "name,v_nom,x,y\na,380,1.1,50.2\nb,380,2.1,50.2\nc,110,0,0\nheat,1,0,0\n",
    "lines.csv": "name,bus0,bus1,length,num_parallel,active,type\n"
    "1,a,b,30,2,True,Al/St 240/40 4-bundle 380.0\n2,a,b,9,1,False,\n",
    "transformers.csv": "name,bus0,bus1\n1,b,c\n",
    "links.csv": "name,bus0,bus1,bus2,p_min_pu\ndc,a,c,,-1\nback,c,a,,0\nchp,a,b,heat,0\n",
    "generators.csv": "name,bus,p_nom\ng,a,100\nidle,b,0\n",
    "loads.csv": "name,bus,p_set\nd,c,0\nh,heat,4\n",
    "loads-p_set.csv": ",d\n0,1\n1,2\n",
}

FIELD_FILES = {"town.inp": TOWN, "grid.m": GRID, "pandapower.json": pandapower_json(**PANDAPOWER)}
