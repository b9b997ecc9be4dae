"""The supported file formats. Readers and writers are named by strings and imported lazily."""

from __future__ import annotations

import importlib
from dataclasses import dataclass
from typing import Any

from reltool.runtime.errors import ModelError


@dataclass(frozen=True)
class Format:
    """How a format is recognised, read and written.

    Functions are given as ``module:function`` within this package. ``reader(source, into)`` passes
    drafts to a Builder, ``writer(network)`` returns text or bytes, ``table(source, into, roles,
    title)`` returns the Sheet of an additional table, and ``layers(source, into)`` returns GIS
    features. An unsupported format has an error message, ``refusal``, instead of a reader.
    ``needs`` names a required library as ``module:extra``.

    A binary file is recognised by its first bytes, ``magic``. Any other file is recognised by its
    extension (``endings``), unless another format ``shares`` the extension and its ``sign``
    matches. For an unknown extension, the first matching sign wins. A sign is a regular expression,
    searched for in the opening lines after indentation and comments are removed.

    A folder is recognised by the file ``marker``, an object by ``classes`` (``package.Class`` or a
    module name), a dict by having all the ``keys``, and a workbook by having all the ``sheets``.
    """

    name: str
    endings: str = ""
    reader: str = ""
    writer: str = ""
    table: str = ""
    needs: str = ""
    refusal: str = ""
    shares: str = ""
    sign: str = ""
    magic: bytes = b""
    marker: str = ""
    classes: str = ""
    keys: str = ""
    layers: str = ""
    sheets: str = ""


def function_named(name: str) -> Any:
    module, _, function = name.partition(":")
    return getattr(importlib.import_module(f"reltool.formats.{module}"), function)


def refuse_by_sheets(names: list[str]) -> None:
    for known in FORMATS:
        if known.sheets and set(known.sheets.split()) <= set(names):
            raise ModelError(known.refusal)


_IS_TREE = "this is a fault tree, not a network: use load_fault_tree"
_TO_PANDAPOWER = "then save the net with pandapower.to_json"
_COMPILE = """a script can run commands, so compile it yourself with OpenDSSDirect.py:
    from opendssdirect import dss
    dss.Text.Command('compile "master.dss"')
    net = reltool.load(dss)
To use the model on the command line, save it with net.save("feeder.toml")"""
_TO_TABLE = "export its links as a table with the columns from and to"


def _unread(name: str, way: str, endings: str = "", **marks: Any) -> Format:
    return Format(name, endings, refusal=f"{name} files are not read: {way}", **marks)


def _gis(name: str, endings: str, layers: str, **marks: Any) -> Format:
    table = "gis.reader:point_table"
    return Format(name, endings, "gis.reader:read", layers=layers, **{"table": table, **marks})


# fmt: off
OPEN_PSA = Format("Open-PSA", refusal=_IS_TREE, shares=".xml .graphml .opsa .mef",
                  sign=r"(?s)\A(?=<).*<(\w{1,20}:)?(?:opsa-mef|open-psa)")
GALILEO = Format("Galileo", ".dft .galileo", refusal=_IS_TREE, sign=r"\Atoplevel\s")
GRAPHML = Format("GraphML", ".graphml .xml .opsa .mef", "graphs.graphml:read",
                 "writing.writers:graphml_text", sign=r"\A<(?:[?!]|graphml)")
DATA_FRAME = Format("DataFrame", "", "tables.table_files:read_table",
                    table="tables.table_files:frame_table", classes="pandas.DataFrame")
PANDAPOWER = Format("pandapower", "", "utilities.pandapower_nets:read_json", shares=".json",
                    sign=r'"_class"\s*:\s*"pandapowerNet"|"bus"\s*:\s*\{\s*"_(?:module|class)"')
CSV = Format("CSV", ".csv", "tables.table_files:read_table", "writing.writers:csv_text",
             "tables.table_files:text_table")

# The first match wins, so XML and JSON dialects must come before GraphML and JSON.
FORMATS = (
    OPEN_PSA,
    GALILEO,
    _unread("CIM", f"convert them with pandapower's from_cim, {_TO_PANDAPOWER}", ".rdf .cim",
            shares=".xml", sign=r"xmlns:cim\s*="),
    _unread("GasLib", "make a table of the connections with pandas.read_xml(path, parser='etree', "
            "xpath='.//*[@from]'), and load that", shares=".xml",
            sign=r"(?s)\A(?=<).*xmlns(?::\w{1,20})?\s*=\s*.http://gaslib\.zib\.de/"),
    PANDAPOWER,
    _gis("GeoJSON", ".geojson", "gis.geojson:layers", keys="type features"),
    Format("SNDlib XML", "", "graphs.sndlib:read_xml", shares=".xml",
           sign=r"(?s)\A(?=<).*<(?:\w{1,20}:)?networkStructure"),
    Format("TOML", ".toml", "documents.model_files:read_toml", "writing.writers:toml_text",
           sign=r"\A(?:format\s*=|\[(?:links|nodes|defaults)\])"),
    # The JSON reader detects the dialect. Only GeoJSON can serve as an additional table.
    Format("JSON", ".json", "graphs.node_link:read_json", "writing.writers:json_text",
           "gis.reader:point_table", sign=r'\A\{\s*"', layers="gis.geojson:layers"),
    Format("YAML", ".yaml .yml", "documents.model_files:read_yaml",
           "writing.writers:yaml_text", sign=r"\A(?:format|links)\s*:"),
    CSV,
    Format("TSV", ".tsv", CSV.reader, "writing.writers:tsv_text", CSV.table),
    Format("xlsx", ".xlsx .xlsm", "tables.table_files:read_workbook",
           "writing.writers:xlsx_bytes", "tables.table_files:workbook_table",
           magic=b"PK\x03\x04"),
    Format("ods", ".ods", "tables.table_files:read_workbook",
           table="tables.table_files:workbook_table", magic=b"PK\x03\x04"),
    # Not recognised by extension, because many programs export plain text as .xls.
    Format("xls", "", "tables.table_files:read_workbook",
           table="tables.table_files:workbook_table", magic=b"\xd0\xcf\x11\xe0"),
    DATA_FRAME,
    Format("networkx graph", "", "graphs.networkx_reader:read", classes="networkx.Graph"),
    _gis("GeoDataFrame", "", "gis.gdal:frame_layers", table=DATA_FRAME.table,
         classes="geopandas.GeoDataFrame"),
    _gis("GeoPackage", ".gpkg", "gis.gdal:geopackage_layers", magic=b"SQLite format 3\0"),
    _gis("Shapefile", ".shp", "gis.gdal:shapefile_layers", marker="*.shp"),
    _gis("zipped Shapefile", ".zip", "gis.gdal:shapefile_layers", magic=b"PK\x03\x04"),
    _unread("KML", "in a GIS, or with ogr2ogr, save the lines as GeoJSON or a GeoPackage", ".kml"),
    GRAPHML,
    Format("GML", ".gml", "graphs.gml:read",
           sign=r"\A(?:Creator\s.*\s+)?(?:Version\s.*\s+)?graph\s*\["),
    Format("DOT", ".dot .gv", "graphs.dot:read", "writing.writers:dot_text",
           sign=r'(?i)\A(?:strict\s+)?(?:di)?graph\s*(?:"[^"]*"|\w+)?\s*\{'),
    _unread("SWMM", "export its conduits as GIS lines, or as a table with the columns from and to",
            sign=r"(?im)^(?:\[(?:CONDUITS|SUBCATCHMENTS|OUTFALLS)\]|FLOW_ROUTING\s)"),
    Format("EPANET", "", "utilities.epanet:read",
           sign=r"(?im)^\[(?:TITLE|JUNCTIONS?|RESERVOIRS?|TANKS?|PIPES?|PUMPS?|VALVES?|OPTIONS"
                r"|COORDINATES|VERTICES|PATTERNS|CURVES|DEMANDS|TAGS)\]"),
    Format("wntr model", "", "utilities.wntr_models:read", classes="wntr.WaterNetworkModel"),
    Format("MATPOWER", "", "utilities.matpower:read",
           sign=r"(?m)^(?:function\s[^=\n]{1,200}=|mpc(?:\.\w+)?\s*=)"),
    Format("PYPOWER case", "", "utilities.matpower:read_case", keys="bus gen branch"),
    Format("pandapower net", "", "utilities.pandapower_nets:read_net",
           classes="pandapower.pandapowerNet"),
    Format("PyPSA network", "", "utilities.pypsa_networks:read_network", classes="pypsa.Network"),
    Format("PyPSA folder", "", "utilities.pypsa_networks:read_folder", marker="buses.csv"),
    Format("PyPSA netCDF", ".nc", "utilities.pypsa_networks:read_netcdf", needs="netCDF4:netcdf",
           magic=b"\x89HDF"),
    Format("SNDlib", "", "graphs.sndlib:read_native", sign=r"\A(?:\?SNDlib|(?:META|NODES)\s*\()"),
    Format("Matrix Market", "", "graphs.matrix_market:read", sign=r"(?i)\A%%?MatrixMarket"),
    Format("Pajek", "", "graphs.pajek:read", sign=r"(?i)\A(?:%.*\n)*+\*(?:vertices|network)\b"),
    Format("DIMACS", "", "graphs.dimacs:read", sign=r"\A(?:c.*\n)*+p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d"),
    Format("OpenDSS circuit", "", "utilities.opendss:read",
           classes="opendssdirect opendssdirect.OpenDSSDirect opendssdirect.ICircuit"),
    _unread("OpenDSS", _COMPILE, ".dss",
            sign=r"(?im)^new\s+\"?(?:object=)?(?:circuit|line)\."),
    _unread("PSS/E", "convert them with MATPOWER's psse2mpc('grid.raw', 'grid.m')", ".rawx",
            sign=r"(?im)^0\s*/\s*end of \w+ data|\A(?:@!.*\n)?[01]\s*,\s*[\d.]+\s*,.*/.*PSS"),
    _unread("MATLAB", "in MATPOWER, run savecase('grid.m', loadcase('grid.mat'))",
            magic=b"MATLAB "),
    _unread("PowerFactory", f"convert the project with pandapower's from_pfd, {_TO_PANDAPOWER}",
            ".pfd", sign=r"(?m)^\$\$General;"),
    _unread("PowerWorld", "save the case in MATPOWER's format", ".pwb"),
    _unread("PSLF", "save the case as PSS/E raw data, and convert that with MATPOWER's psse2mpc",
            ".epc"),
    _unread("UCTE", f"convert them with pandapower's from_ucte, {_TO_PANDAPOWER}", ".uct .ucte"),
    _unread("IEEE Common Data Format", "convert them with MATPOWER's cdf2mpc",
            sign=r"(?m)^BUS DATA FOLLOWS"),
    _unread("PowSyBl", "save the network in MATPOWER's format", ".xiidm .iidm .jiidm"),
    _unread("GridLAB-D", _TO_TABLE, ".glm"),
    _unread("CYME", _TO_TABLE, ".sxst"),
    _unread("EPANET project", "in EPANET, choose File, Export, Network, which writes an .inp file",
            sign=r"\A.{0,8}<EPANET2>"),
    _unread("TNTP", "delete the lines above the first link; call rt.load with directed=True on "
            r"pandas.read_csv(path, sep=r'\s+', usecols=[0, 1], names=['from', 'to'])",
            sign=r"(?im)^<(?:NUMBER OF (?:ZONES|NODES|LINKS)|END OF METADATA)>"),
    _unread("pandapower's Excel", "call rt.load on pandapower.from_excel(path), or save "
            "that with pandapower.to_json", sheets="bus dtypes parameters"),
    _unread("PyPSA's Excel", "call rt.load on pypsa.Network(path), or save that with "
            "its export_to_csv_folder", sheets="network snapshots buses"),
    _unread("GEXF", "in Gephi, export the graph as GraphML", ".gexf"),
    _unread("Pickle", "opening one can run code, so open it yourself and pass it to rt.load",
            ".pkl .pickle", magic=b"\x80\x04\x95"),
)
# fmt: on
