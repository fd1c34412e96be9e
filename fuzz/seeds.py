"""Small valid files that mutation starts from, and the words that it splices in."""

import json

LINKS = "from,to,cost\nhub,a,2\na,b,1.5\nhub,b,4\nb,c,1\n"
DEMANDS = "node,demand\na,12\nb,3\n"
PAIRS = "from,to,demand\nhub,a,12\nb,c,3\n"

TABLES = (
    LINKS,
    DEMANDS,
    PAIRS,
    'Prices\r\n\r\nU;V;Rent;Buy;Note\r\nhub;a;1,5;1.200,5;"x;y"\r\na;b;2;inf;\r\n',
    "sep=;\nsource;target;length (m)\nhub;a;1 234,5\na;b;2\n",
    "node\tlon\tlat\nhub\t15.6\t48.4\na\t15.61\t48.4\nb\t15.6\t48.41\n",
    "id|x|y\nhub|0|0\na|1|2\n",
    "site,bid\na,30\nb,2.5\n",
    "name,network,demands,source,M,seed,any source,output\none,l.csv,d.csv,hub,10,1,no,p.csv\n",
)

STREETS = "from,to,cost,highway,dig\nhub,a,2,primary,\na,b,1.5,track,3\nb,c,1,steps,\n"
DESIGNS = (
    "name,capacity,fixed,per_unit\n,kW,€/m,\nlease,,€0,€1.5\nDN50,320,€320,€ -\n",
    "column;value;price\nhighway;primary;1.200,50 kr\nhighway;steps;inf\ndig;3;2\n",
    "node,open_cost,unit_cost\nhub,100,2\nb,,1\nTotal,100,3\n",
    "node,demand,revenue\n-,[kW],(EUR)\na,12,\nb,3,$90\n,15,90\n",
)

_CORNERS = [{"lon": 15.6, "lat": 48.4}, {"lon": 15.601, "lat": 48.4}, {"lon": 15.6, "lat": 48.401}]
OVERPASS = tuple(
    json.dumps({"version": 0.6, "remark": "", "elements": elements})
    for elements in (
        [
            *({"type": "node", "id": n, **corner} for n, corner in enumerate(_CORNERS)),
            {"type": "way", "id": 7, "nodes": [0, 1], "tags": {"highway": "path", "bridge": "no"}},
            {"type": "way", "id": 8, "nodes": [0, 1, 2, 0], "tags": {"building": "yes"}},
        ],
        [
            {"type": "way", "id": 7, "geometry": [*_CORNERS, None], "tags": {"highway": "path"}},
            {"type": "way", "id": 8, "center": _CORNERS[1], "tags": {"building": "yes"}},
            {
                **{"type": "relation", "id": 9, "tags": {"building": "y", "type": "multipolygon"}},
                "members": [{"type": "way", "ref": 5, "role": "outer", "geometry": _CORNERS}],
            },
        ],
    )
)

PARTS = (
    '<kml xmlns="x"><Document><NetworkLink><href>a</href></NetworkLink><Placemark id="p"><name>a'
    '</name><ExtendedData><SchemaData schemaUrl="b#s"/></ExtendedData><Point><coordinates>1,2'
    "</coordinates></Point></Placemark></Document></kml>",
    '{"crs": {"type": "link", "properties": {"href": "a"}}, "n": "the \'crs\' of", "c": ["crs"]}',
    "999\nnote\n  0\nSECTION\n  2\nENTITIES\n  0\nINSERT\n 70\n3\n 71\n4\n  0\nENDSEC\n  0\nEOF\n",
    '"tunnel"=>"yes","name"=>"a \\"b\\""',
    '[{"connector_id": "a", "at": 0.5, "values": ["is_bridge"], "between": [0.1, 0.6]}]',
    '<row><c r="A2" t="e"><v>#REF!</v></c><c r="B2" s="1"><f>1+1</f><v/></c></row>',
    "['primary', \"it's\", 7]",
)

STP = (
    '33D32945 STP File, STP Format Version 1.0\nSECTION Comment\nName "x"\nEND\n'
    "SECTION Graph\nNodes 4\nEdges 3\nE 1 2 2\nE 2 3 1.5\nE 3 4 1\nEND\n"
    "SECTION Terminals\nTerminals 2\nRoot 1\nT 1\nT 4\nEND\n"
    "SECTION Coordinates\nDD 1 0 0\nEND\nEOF\n",
    "SECTION Graph\nE 1 2 2\nE 2 3 1\nEND\nSECTION Terminals\nTerminals 2\nTP 1 3\nEND\nEOF\n",
    "SECTION Graph\nE 1 2 2\nE 2 3 1\nEND\nSECTION Terminals\nTerminals 2\nTP 1 3\nTP 3 .5\nEND\n",
    "SECTION Graph\nE 1 2 2\nE 2 3 1\nEND\nSECTION Terminals\nRootP 2\nTP 1 0\nT 3\nEND\n",
)

SNDLIB = (
    "?SNDlib native format; type: network; version: 1.0\n# remark\nMETA (\n unit = MBIT\n)\n"
    "NODES (\n a ( 15.6 48.4 )\n b ( 16.5 48.1 )\n c ( 14.2 47.3 )\n)\n"
    "LINKS (\n ab ( a b ) 0 0 0 0 ( 10 3 40 9 )\n bc ( b c ) 0 0 1 2 ( )\n)\n"
    "DEMANDS (\n d ( a c ) 1 12 UNLIMITED\n)\nADMISSIBLE_PATHS (\n d (\n p ( ab bc )\n )\n)\n",
    "?SNDlib\nNODES (\n a\n b\n)\nLINKS (\n l ( a b ) 0 0 0 0 ( 1 3 )\n)\n"
    "DEMANDS (\n d ( a b ) 1 2 3\n)\n",
)

GRAPHS = (
    '<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    '<key id="w" for="edge" attr.name="weight" attr.type="double"><default>1</default></key>'
    '<key id="d" for="all" attr.name="demand" attr.type="int"/><key id="n" for="node"/>'
    '<key id="x" for="node" attr.name="lon"/><key id="y" for="node" attr.name="lat"/>'
    '<graph edgedefault="directed"><node id="a"><data key="x">1</data><data key="y">2</data>'
    '</node><node id="b"><data key="d">3</data></node><edge id="e" source="a" target="b">'
    '<data key="w">2</data></edge><edge source="b" target="a"/></graph></graphml>',
    'graph [\n node [ id 0 label "a" lon 1.5 lat 2 ]\n node [ id 1 label "b" demand 3 ]\n'
    " edge [ source 0 target 1 weight 2.5 ]\n edge [ source 1 target 0 weight 1 key 4 ]\n]\n",
)

_PLAN = {
    **{"format": 1, "method": "auto", "status": "optimal", "cost": 23, "buy_cost": 20},
    **{"rent_cost": 3, "lower_bound": 23, "gap": 0, "guarantee": None, "seconds": 0.1},
    "links": [
        {"index": 0, "from": "hub", "to": "a", "action": "buy", "flow": 12, "cost": 20},
        {"index": 3, "from": "b", "to": "c", "action": "rent", "flow": 3, "cost": 3},
    ],
}
_ROUTES = [
    {"from": "hub", "to": "a", "demand": 12, "links": [0]},
    {"from": "b", "to": "c", "demand": 3, "links": [3]},
]
PLANS = (
    json.dumps(_PLAN | {"sources": ["hub"], "skipped": [["x", 1]], "details": {"source": "hub"}}),
    json.dumps(_PLAN | {"routes": _ROUTES}),
)

WORDS = (
    *("1e308", "1e999", "1e-320", "-1", "nan", "NaN", "inf", "Infinity", "9" * 30, "9" * 400),
    *("1,234", "1.234", "1_0", "null", "true", "[]", "{}", '""', "\\ud800", "\n", "\r", "\t"),
    *("\ufeff", "\u00a0", "\u00b2", "\u0663", "\u2212", "&#0;", "<!DOCTYPE a>", "( )", "[ ]"),
    *("Total", "€", "#REF!", "\\u0063rs", "<!ENTITY"),
)
