"""What the tests do inside QGIS: python3 inside.py FOUND.json FUNCTION ARGUMENT..."""

import json
import os
import sys
import time
from pathlib import Path
from unittest.mock import MagicMock

import qgis.utils
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsRenderContext,
    QgsSettings,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtWidgets import QMainWindow, QPushButton, QTextEdit

HOME = Path(os.environ["HOME"])
APP = QgsApplication([], True)
APP.initQgis()
WINDOW, CANVAS = QMainWindow(), QgsMapCanvas()
qgis.utils.iface = MagicMock(mainWindow=lambda: WINDOW, mapCanvas=lambda: CANVAS)
qgis.utils.iface.activeLayer = qgis.utils.iface.browserModel = lambda: None
sys.path += [f"{APP.pkgDataPath()}/python/plugins", f"{HOME}/profiles/default/python/plugins"]


def legend(layer):
    """For each entry, its colour and how many features it draws; and how many none draws."""
    renderer, context = layer.renderer().clone(), QgsRenderContext()
    entries = {item.ruleKey(): item for item in renderer.legendSymbolItems()}
    counts, hidden = dict.fromkeys(entries, 0), 0
    renderer.startRender(context, layer.fields())
    for feature in filter(QgsFeature.hasGeometry, layer.getFeatures()):
        context.expressionContext().setFeature(feature)
        keys = renderer.legendKeysForFeature(feature, context) & entries.keys()
        hidden += not keys
        for key in keys:
            counts[key] += 1
    renderer.stopRender(context)
    drawn = {e.label(): [e.symbol().color().name(), counts[key]] for key, e in entries.items()}
    return {"drawn": drawn, "hidden": hidden}


def opened(*paths):
    names = "links", "sites", "sources"
    return [{n: legend(QgsVectorLayer(f"{p}|layername={n}", n)) for n in names} for p in paths]


def dialog_for(parameters):
    import trunkline_qgis
    from processing.core.Processing import Processing
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    Processing.initialize()
    dialog_for.plugin = trunkline_qgis.classFactory(qgis.utils.iface)
    dialog_for.plugin.initGui()
    dialog = AlgorithmDialog(APP.processingRegistry().createAlgorithmById("trunkline:plan"))
    dialog.setParameters(parameters)
    dialog.show()  # a hidden one deletes itself when its run ends
    return dialog


def run_dialog(parameters, cancel_at=None):
    """Presses Run, and Cancel once the log has the words `cancel_at`."""
    before, dialog, ended = set(QgsProject.instance().mapLayers()), dialog_for(parameters), []
    log = dialog.findChild(QTextEdit, "txtLog")
    dialog.algorithmFinished.connect(lambda *_: ended.append(True))
    dialog.runAlgorithm()
    deadline = time.monotonic() + 500
    while not ended and time.monotonic() < deadline:
        APP.processEvents()
        time.sleep(0.02)
        if cancel_at and cancel_at in log.toPlainText():
            dialog.findChild(QPushButton, "buttonCancel").click()
    APP.processEvents()
    new = [layer for key, layer in QgsProject.instance().mapLayers().items() if key not in before]
    return {"log": log.toPlainText(), "layers": {layer.name(): legend(layer) for layer in new}}


def added(source, name, provider="ogr"):
    return QgsProject.instance().addMapLayer(QgsVectorLayer(source, name, provider))


def scratch(definition, name, rows):
    layer = added(definition, name, "memory")
    layer.startEditing()  # and it stays unsaved
    for shape, *values in rows:
        feature = QgsFeature(layer.fields())
        feature.setAttributes(values)
        feature.setGeometry(QgsGeometry.fromWkt(shape))
        layer.addFeature(feature)
    return layer


def as_held(town, out):
    """A filter on the streets, a selection of sites, and scratch layers for all the rest."""
    streets, sites = (
        added(f"{town}/streets.gpkg", "Streets"),
        added(f"{town}/buildings.gpkg", "a/b"),
    )
    streets.setSubsetString("fid <> 1")
    sites.selectByExpression("flats = 1")
    fields = "field=name:string&field=capacity:double&field=fixed:double&field=per_unit:double"
    sizes = scratch(f"None?{fields}", "Sizes", [("", "it's", 3, 2.5, 0), ("", "big", None, 4, 0)])
    plant = scratch("Point?crs=EPSG:3857", "Plant", [("POINT(-2782987.2698 0)",)])
    program = HOME / "elsewhere"
    program.write_bytes((HOME / "bin" / "trunkline").read_bytes())
    program.chmod(0o755)
    QgsSettings().setValue("Processing/Configuration/TRUNKLINE_PROGRAM", str(program))
    parameters = {
        "STREETS": streets.id(),
        "SITES": QgsProcessingFeatureSourceDefinition(sites.id(), True),
        "SOURCES": plant.id(),
        "CATALOGUE": sizes.id(),
        "DIG_PRICE": 30,
        "SKIP_UNREACHABLE": True,
        "OUTPUT": f"{out}/plan.gpkg",
        "REPORT": f"{out}/report.html",
        "PLAN": f"{out}/plan.json",
    }
    try:
        return run_dialog(parameters)
    finally:
        QgsSettings().setValue("Processing/Configuration/TRUNKLINE_PROGRAM", "")


def cancelled(town, catalogue, out):
    parameters = {
        "STREETS": added(f"{town}/streets.gpkg", "Streets").id(),
        "SITES": added(f"{town}/buildings.gpkg", "Buildings").id(),
        "SOURCE_POINT": "-25,0 [EPSG:4326]",
        "CATALOGUE": added(catalogue, "Fibre").id(),
        "TIME_LIMIT": 120,
        "OUTPUT": f"{out}/plan.gpkg",
        "PLAN": f"{out}/plan.json",
    }
    return run_dialog(parameters, cancel_at="bound")


def two_tiers(town, catalogue, out, reach):
    fields = "field=name:string&field=capacity:double&field=cost:double"
    parameters = {
        "STREETS": added(f"{town}/streets.gpkg", "Streets").id(),
        "SITES": added(f"{town}/buildings.gpkg", "Buildings").id(),
        "SOURCE_POINT": "-25,0 [EPSG:4326]",
        **dict.fromkeys(["CATALOGUE", "FEEDER_CATALOGUE"], added(catalogue, "Fibre").id()),
        "FACILITY_SIZES": scratch(f"None?{fields}", "Cabinets", [("", "small", 8, 900)]).id(),
        **{"SPACING": 150, "SPLIT": 4, "REACH": float(reach), "DIG_PRICE": 30, "TIME_LIMIT": 2},
        **{"OUTPUT": f"{out}/plan.gpkg", "REPORT": f"{out}/report.html"},
        "PLAN": f"{out}/plan.json",
    }
    return run_dialog(parameters)


def flags():
    from trunkline_qgis.parameters import INPUTS

    return [each.flag for each in INPUTS]


def heard(*lines):
    from trunkline_qgis.algorithm import _Log

    log = _Log(MagicMock(), time_limit=10)
    for line in lines:
        log.hear(line)
    return {
        "error": log.error,
        "calls": [[name, *given] for name, given, _ in log.feedback.mock_calls],
    }


if __name__ == "__main__":
    found, function, *arguments = sys.argv[1:]
    Path(found).write_text(json.dumps(globals()[function](*arguments)))
    QgsSettings().sync()
    os._exit(0)  # QGIS may crash as Python takes it apart
