"""Words recognised in cells: yes and no, directions, states, link ends and devices.

Field headings are in ``model/fields.py``, and unit names in ``unit_words.py``.
"""

from __future__ import annotations

from reltool.formats.cells.notation import folded, word_set
from reltool.model.fields import FIELDS

# BLANK, FLAGS and ARROWS are looked up in lower case, with accents kept.
BLANK = frozenset(["", "-", "--", "–", "—", "n/a", "na", "n.a.", "none", "null", "~"])
_YES = "true t yes y 1 1.0 x wahr vrai verdadero vero waar ja j oui si sí sì sim tak да 是 ✓ ✔"
_NO = "false f no n 0 0.0 falsch faux falso onwaar nein nee nej nei non não nie нет 否"
FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
_ONE_WAY = (
    "directed oneway 1way unidirectional unidir uni forward > => → gerichtet einseitig "
    "unidirektional einbahn sensunique unidirectionnel unidireccional unidirezionale sensounico"
)
_TWO_WAY = (
    "undirected twoway 2way bidirectional bidir bidi bi both bothways bothdirections <> <=> ↔ ⇄ "
    "ungerichtet beidseitig beide bidirektional doublesens bidirectionnel bidireccional "
    "bidirezionale doppiosenso"
)
ARROWS = dict.fromkeys(_ONE_WAY.split(), True) | dict.fromkeys(_TWO_WAY.split(), False)

# The rest are looked up by ``key_of``.
IN_SERVICE = word_set(
    "inservice inserv insvc inoperation inuse active enabled operational operating online "
    "energized energised live inbetrieb aktiv enservice actif enservicio activo emserviço ativo "
    "inservizio inesercizio attivo inbedrijf actief idrift вработе 运行"
)
OUT_OF_SERVICE = word_set(
    "outofservice outserv oos notinservice outofuse notinuse "
    "outofoperation inactive disabled offline "
    "decommissioned retired abandoned removed dismantled demolished deleted disused deenergized "
    "deenergised disconnected cancelled canceled außerbetrieb stillgelegt inaktiv abgebaut "
    "horsservice inactif désaffecté déposé abandonné fueradeservicio inactivo retirado "
    "foradeserviço desativado inativo fuoriservizio dismesso buitenbedrijf buitengebruik "
    "urdrift выведен выведена отключен отключена 停运 退役"
)
OPEN = word_set("open opened offen geöffnet ouvert abierto aberto aperto")
CLOSED = word_set("closed close shut geschlossen fermé cerrado fechado chiuso gesloten")
NORMALLY_OPEN = word_set("normallyopen normalopen nop")
NORMALLY_CLOSED = word_set("normallyclosed nc")
ENDS = {
    **dict.fromkeys(word_set("from fromend start sending sendingend von anfang"), "from"),
    **dict.fromkeys(word_set("to toend end receiving receivingend nach ende"), "to"),
    **dict.fromkeys(word_set("both bothends fromto fromandto beide"), "both"),
}
# Any heading of a device column is also a name for that kind of device.
DEVICES = {"gatevalve": "switch"} | {
    word: field.name
    for field in FIELDS.values()
    for word in folded(f"{field.name} {field.headings}").split()
    if field.cell == "end"
}
# Headings of the column that identifies a link or a node in an additional table.
PARTS = {
    part: [thing + ending for thing in things.split() for ending in ("", "id", "name")]
    for part, things in (("link", "link pipe line branch edge"), ("node", "node junction bus"))
}
