"""Hands layers to the program as files, just as QGIS holds them, and loads those that come back."""

import csv
import re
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
_LOADED = {"links": "Links", "sites": "Sites", "sources": "Sources"}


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
        for layer, name in _LOADED.items():
            QgsProject.instance().addMapLayer(QgsVectorLayer(f"{path}|layername={layer}", name))


_LOADER = _Loader()


def load_now(path):
    _LOADER.asked.emit(path)


def load_on_completion(path, context):
    for key, (layer, name) in enumerate(_LOADED.items()):
        details = QgsProcessingContext.LayerDetails(name, context.project(), layer.upper())
        details.forceName, details.layerSortKey = True, key
        _Styler.alive.append(_Styler())
        details.setPostProcessor(_Styler.alive[-1])
        context.addLayerToLoadOnCompletion(f"{path}|layername={layer}", details)
