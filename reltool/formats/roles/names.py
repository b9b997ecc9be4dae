"""The column roles, and the headings that select them.

A USUAL heading selects its role. A LIKELY heading does so only if the table needs the role, has no
usual heading for it, and the values fit, so adding one cannot affect a complete table.
"""

from __future__ import annotations

from reltool.formats.cells.notation import folded, key_of, word_set
from reltool.model.fields import FIELDS

MODEL_ROLES = ("failure", "reliability", "rate", "mttf", "mtbf", "mttr", "shape", "scale", "life")
RATE_ROLES = ("rate", "mttf", "mtbf")
REPAIR_ROLES = ("mttr", "repair_rate")
LEADING_ROLES = tuple(role for role in MODEL_ROLES if role != "mttr")
# The fields that have a plain column. Each is a role under its own name.
FIELD_ROLES = {name: field for name, field in FIELDS.items() if not field.is_nested}
_OF_LINKS, _OF_NODES = (
    [name for name, field in FIELD_ROLES.items() if part in field.of and name != "length"]
    for part in ("link", "node")
)
LINK_ROLES = (
    *("name", "from", "to", "directed", "two_way", "perfect", "weight", "length"),
    *(*MODEL_ROLES, "repair_rate", "shared_risk", "beta"),
    *("in_service", "out_of_service", "parallel", *_OF_LINKS),
)
NODE_ROLES = (
    *("node", "id", "label", "perfect", "x", "y"),
    *(*MODEL_ROLES, "repair_rate", "shared_risk", *_OF_NODES),
)
# If several columns match one of these roles, the heading listed first wins.
RANKED = ("name", "from", "to", "node", "x", "y", "length", *_OF_NODES)


def _ends(words: str, others: str) -> str:
    things = ("node", "bus", "id", "nodeid", "busid", "busnumber", "busno", "site", "station")
    joined = [f"{word}{thing} {thing}{word}" for word in words.split() for thing in things]
    return f"{words} {' '.join(joined)} {others}"


def _ranks(names: dict[str, str]) -> dict[str, dict[str, int]]:
    return {
        role: {name: rank for rank, name in enumerate(dict.fromkeys(folded(own).split()))}
        for role, own in names.items()
    }


USUAL = _ranks(
    {
        "name": "name linkname linename edgename branchname uid id linkid lineid edgeid branchid "
        "link edge line branch component",
        "from": _ends("from source src start origin", "u node1 bus1 nodea sitea aend fbus tail"),
        "to": _ends("to target dst end destination dest", "v node2 bus2 nodeb siteb zend tbus head")
        + " sitez bend sink",
        "node": "node nodeid nodename name id uid bus busid busname busi site station label "
        "component",
        "id": "id",
        "label": "label",
        "directed": "directed isdirected oneway direction unidirectional",
        "two_way": "twoway bidirectional undirected",
        "perfect": "perfect",
        "weight": "weight",
        "x": "longitude lon lng long x",
        "y": "latitude lat y",
        "failure": "failure failureprobability failureprob probabilityoffailure failprob "
        "failprobability pfail pfailure probfail q unavailability unreliability",
        "reliability": "reliability availability",
        "rate": "rate failurerate failrate lambda λ hazardrate",
        "mttf": "mttf meantimetofailure",
        "mtbf": "mtbf meantimebetweenfailures",
        "mttr": "mttr meantimetorepair repairtime meanrepairtime",
        "shape": "shape weibullshape",
        "scale": "scale weibullscale",
        "life": "life",
        "shared_risk": "sharedrisk sharedrisks srlg srlgs riskgroup riskgroups commoncause",
        "beta": "beta betafactor",
        "stuck": "stuck stuckprobability stuckprob probabilitystuck pstuck stuckbreaker "
        "stuckbreakerprobability failtoopen failstoopen failuretoopen failuretooperate failtotrip",
        **{name: f"{key_of(name)} {field.headings}" for name, field in FIELD_ROLES.items()},
        **dict.fromkeys(("repair_rate", "in_service", "out_of_service", "parallel"), ""),
    }
)
LIKELY = _ranks(
    {
        "node": "substation junction vertex loadpoint busbar busno busnumber nodeno nodenumber "
        "siteid sitename stationname router knoten noeud nœud nodo nudo nó knoop węzeł barra узел "
        "节点",
        "directed": "richtung gerichtet einbahn sensunique dirigido orienté isoneway",
        "length": "linklength pipelength cablelength routelength circuitlength sectionlength "
        "segmentlength len dist länge laenge leitungslänge longueur lunghezza lengte längd lengde "
        "comprimento długość longitud distancia длина 长度",
        "failure": "failure failureprobability unavailability unreliability probabilityoffailure "
        "proboffailure probfailure failurechance chanceoffailure pof outageprobability "
        "probabilityofoutage nonavailability unavail ausfallwahrscheinlichkeit nichtverfügbarkeit "
        "unverfügbarkeit indisponibilité probabilitédedéfaillance probabilitédepanne "
        "indisponibilidad probabilidaddefallo probabilidaddefalla indisponibilidade "
        "probabilidadedefalha probabilitàdiguasto indisponibilità faalkans onbeschikbaarheid "
        "otillgänglighet вероятностьотказа 故障概率 不可用率",
        "reliability": "reliability availability survivalprobability probabilityofsuccess "
        "successprobability verfügbarkeit verfuegbarkeit zuverlässigkeit disponibilité fiabilité "
        "disponibilidad fiabilidad confiabilidad disponibilidade confiabilidade disponibilità "
        "affidabilità beschikbaarheid betrouwbaarheid tillgänglighet niezawodność 可用率 可靠度",
        "rate": "failurerate failrate lambda λ hazardrate faultrate rateoffailure ausfallrate "
        "fehlerrate tauxdedéfaillance tauxdepanne tauxdepannes tasadefallo tasadefallos "
        "tasadefalla tasadefallas tasadeaverías taxadefalha taxadefalhas tassodiguasto "
        "интенсивностьотказов 故障率",
        "mttf": "mttf timetofailure tofailure",
        "mtbf": "mtbf timebetweenfailure timebetweenfailures betweenfailures timebetweenoutages "
        "mtbo наработканаотказ",
        "mttr": "mttr repairtime timetorepair repairduration mdt meandowntime meanoutagetime "
        "meanoutageduration outageduration outagetime faultduration restorationtime restoretime "
        "timetorestore timetorestoration timetorecovery timetorecover recoverytime reparaturdauer "
        "reparaturzeit ausfalldauer instandsetzungsdauer instandsetzungszeit tempsderéparation "
        "duréederéparation tiempodereparación tempodereparo tempodereparação tempodiriparazione "
        "reparatietijd reparatieduur hersteltijd reparationstid reparasjonstid czasnaprawy "
        "korjausaika времяремонта времявосстановления 修复时间",
        "repair_rate": "repairrate rateofrepair restorationrate mu μ reparaturrate "
        "tauxderéparation tasadereparación taxadereparo tassodiriparazione 修复率",
    }
)
# These are a rate or a repair time only with a unit that says so.
USUAL_WITH_A_UNIT = {"rate": word_set("failure failures faults outages outagerate frequency")}
LIKELY_WITH_A_UNIT = {
    "rate": USUAL_WITH_A_UNIT["rate"]
    | word_set(
        "f fault outage failurefrequency faultfrequency outagefrequency frequencyoffailure "
        "failureintensity breaks breakrate bursts burstrate cuts interruptions ausfälle ausfaelle "
        "störungen ausfallhäufigkeit pannes défaillances fallos fallas averías falhas guasti "
        "storingen storingsfrequentie faalfrequentie felfrekvens feilfrekvens awarie"
    ),
    "mttr": word_set("r repair torepair torestore restoration duration reparatur réparation"),
    "repair_rate": word_set("repairs"),
}
# Words of a heading that say nothing about what the column holds.
FILLERS = word_set(
    "mean average avg expected estimated est assumed typical nominal the of no number link line "
    "edge branch pipe cable component node section value permanent forced mittlere mittlerer "
    "moyen moyenne medio media médio gemiddelde approx manufacturer vendor datasheet observed "
    "predicted measured calculated historical"
)


def is_known(heading: str, role: str) -> bool:
    return key_of(heading) in USUAL[role]


def is_likely(heading: str, role: str) -> bool:
    return is_known(heading, role) or key_of(heading) in LIKELY.get(role, ())
