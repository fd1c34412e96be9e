"""Hands layers to the program as files, just as QGIS holds them, and loads those that come back."""

import csv
import re
import sqlite3
from contextlib import closing
from typing import ClassVar

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeatureRequest,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot

LON_LAT = QgsCoordinateReferenceSystem("EPSG:4326")
_LOADED = "areas", "links", "sites", "sources"  # from the bottom up


def features_of(source):
    """In the layer's order, which a selection does not keep. The program mends bad shapes."""
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    return sorted(source.getFeatures(QgsFeatureRequest(), unchecked), key=lambda each: each.id())


def file_name(source, is_selection):
    """The report names its inputs, so a copy is called after its layer."""
    name = re.sub(r"[^\w -]", "_", source.sourceName())[:60].strip() or "layer"
    return f"{name} ({'selection' if is_selection else 'layer'})"


def write_layer(source, path, context):
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = "GPKG", "features"
    # The layer may have fields of its own called fid and geom, and its fid may repeat.
    options.layerOptions = ["FID=trunkline_row", "GEOMETRY_NAME=trunkline_shape"]
    writer = QgsVectorFileWriter.create(
        str(path),
        source.fields(),
        QgsWkbTypes.Type.Unknown,
        source.sourceCrs(),
        context.transformContext(),
        options,
    )
    fault = writer.hasError() != QgsVectorFileWriter.WriterError.NoError
    for feature in features_of(source):
        if feature.hasGeometry():
            shape = feature.geometry()
            shape.convertToStraightSegment()
            shape.get().dropMValue()
            feature.setGeometry(shape)
        fault = fault or not writer.addFeature(feature)
    message = writer.errorMessage()
    del writer  # which closes the file
    if fault:
        raise QgsProcessingException(f"{source.sourceName()} cannot be copied: {message}")


def write_table(source, path):
    with open(path, "w", encoding="utf-8-sig", newline="") as file:
        rows = csv.writer(file)
        rows.writerow(source.fields().names())
        for feature in features_of(source):
            rows.writerow("" if cell in (None, NULL) else cell for cell in feature.attributes())


def positions(source, context):
    """The longitude and latitude of each point."""
    if not source.sourceCrs().isValid():
        raise QgsProcessingException(f"{source.sourceName()} has no reference system. Set one.")
    change = QgsCoordinateTransform(source.sourceCrs(), LON_LAT, context.transformContext())
    vertices = [v for feature in features_of(source) for v in feature.geometry().vertices()]
    return [change.transform(vertex.x(), vertex.y()) for vertex in vertices]


def layers_in(path):
    """The source of each layer of a plan. Only one with limits or two tiers has areas."""
    with closing(sqlite3.connect(path)) as package:
        present = {name for (name,) in package.execute("SELECT table_name FROM gpkg_contents")}
    return {layer: f"{path}|layername={layer}" for layer in _LOADED if layer in present}


class _Styler(QgsProcessingLayerPostProcessorInterface):
    """Processing loads a layer without the style that its file holds."""

    alive: ClassVar[list] = []  # QGIS keeps no reference to the Python side of these

    def postProcessLayer(self, layer, context, feedback):
        layer.loadDefaultStyle()
        layer.triggerRepaint()


class _Loader(QObject):
    """After Cancel, Processing loads nothing. This does, on the main thread, where it was made."""

    asked = pyqtSignal(str)

    def __init__(self):
        super().__init__()
        self.asked.connect(self.load)

    @pyqtSlot(str)
    def load(self, path):
        for layer, source in layers_in(path).items():
            QgsProject.instance().addMapLayer(QgsVectorLayer(source, layer.capitalize()))


_LOADER = _Loader()


def load_now(path):
    _LOADER.asked.emit(path)


def load_on_completion(path, context):
    for key, (layer, source) in enumerate(layers_in(path).items()):
        name = layer.capitalize()
        details = QgsProcessingContext.LayerDetails(name, context.project(), layer.upper())
        details.forceName, details.layerSortKey = True, key
        _Styler.alive.append(_Styler())
        details.setPostProcessor(_Styler.alive[-1])
        context.addLayerToLoadOnCompletion(source, details)
