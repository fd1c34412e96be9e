"""The tool: from its parameters to the program's arguments, and from the plan to its outputs."""

import json
import os
import re
import shlex
import tempfile
from pathlib import Path

from qgis.core import (
    NULL,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterFileDestination,
    QgsSettings,
)

from . import layers, program
from .parameters import INPUTS, explained, parameter_for

SETTING = "TRUNKLINE_PROGRAM"
_NO_PLAN, _INTERRUPTED = 3, 130
_FILES = [  # name, label, kind, and whether it is made unless asked otherwise
    ("OUTPUT", "Layers of the plan", "GeoPackage (*.gpkg)", True),
    ("REPORT", "Report", "HTML files (*.html)", True),
    ("WORKBOOK", "Bill of quantities", "Workbook (*.xlsx)", False),
    ("PLAN", "Plan as JSON", "JSON (*.json)", False),
]
_LAYERS = {
    "LINKS": "links",
    "SITE_LAYER": "sites",
    "SOURCE_LAYER": "sources",
    "AREA_LAYER": "areas",
}
_FIGURES = {"COST": "cost", "EARNED": "revenue", "PROVEN_GAP": "gap"}
_HELP = """Finds the cheapest network along the streets, and proves how far from the best it can be.

Give a source or candidates, and either a catalogue or the prices to rent and to buy. Prices are \
for a metre. With a revenue or a coverage, the plan also chooses whom to serve.

For cabinets or transformers under a feeder, fill in "Two tiers", with candidate facilities or a \
distance for placing them. Capacities, voltage, pressure and simultaneity are among the advanced \
parameters. A limit that is not given is not checked.

Selections, filters and unsaved layers count as you see them. Cancel keeps the best plan so far. \
The first run compiles the solver, which takes up to a minute on top of the time limit."""


class PlanNetwork(QgsProcessingAlgorithm):
    def name(self):
        return "plan"

    def displayName(self):
        return "Plan a network"

    def shortHelpString(self):
        return _HELP

    def createInstance(self):
        return PlanNetwork()

    def initAlgorithm(self, config=None):
        for given in INPUTS:
            self.addParameter(parameter_for(given))
        for name, label, kind, by_default in _FILES:
            self.addParameter(
                QgsProcessingParameterFileDestination(
                    name, label, kind, optional=name != "OUTPUT", createByDefault=by_default
                )
            )
        for name, layer in _LAYERS.items():
            self.addOutput(QgsProcessingOutputVectorLayer(name, layer.capitalize()))
        for name, figure in _FIGURES.items():
            self.addOutput(QgsProcessingOutputNumber(name, figure.capitalize()))
        self.addOutput(QgsProcessingOutputString("STATUS", "Status"))

    def processAlgorithm(self, parameters, context, feedback):
        wanted = [name for name, *_ in _FILES if name == "OUTPUT" or _is_set(parameters, name)]
        files = {name: self.parameterAsFileOutput(parameters, name, context) for name in wanted}
        files = {name: os.path.abspath(path) for name, path in files.items() if path}
        with tempfile.TemporaryDirectory(prefix="trunkline-") as name:
            folder = Path(name)
            saved = Path(files.get("PLAN", folder / "plan.json"))
            try:
                command = [program.find(_setting()), "solve"]
                for given in INPUTS:
                    if _is_set(parameters, given.name):
                        command += self._arguments(given, parameters, context, folder)
                command += [f"--output={path}" for path in {**files, "PLAN": saved}.values()]
                feedback.pushCommandInfo(shlex.join(command))
                log = _Log(feedback, self.parameterAsDouble(parameters, "TIME_LIMIT", context))
                status, summary = program.run(
                    command, folder / "stop", feedback.isCanceled, log.hear
                )
            except program.ProgramError as error:
                raise QgsProcessingException(str(error)) from None
            if status == _NO_PLAN:
                raise QgsProcessingException(explained(f"{log.error} Nothing was written."))
            if status not in (0, _INTERRUPTED) or not log.has_written:
                raise QgsProcessingException(log.error or f"Trunkline ended with status {status}.")
            plan = json.loads(saved.read_text("utf-8"))
        for path in files.values():
            feedback.pushInfo(f"Wrote {path}")
        for line in summary.splitlines():  # the log would run the columns together
            feedback.pushConsoleInfo(line.replace(" ", "\N{NO-BREAK SPACE}"))
        written = layers.layers_in(files["OUTPUT"])
        if context.project() is not None and feedback.isCanceled():
            layers.load_now(files["OUTPUT"])
        elif context.project() is not None:
            layers.load_on_completion(files["OUTPUT"], context)
        return {
            **files,
            **{name: written[layer] for name, layer in _LAYERS.items() if layer in written},
            **{name: plan.get(figure, 0.0) for name, figure in _FIGURES.items()},
            "STATUS": plan["status"],
        }

    def _arguments(self, given, parameters, context, folder):
        """A value is joined to its flag, so that one which starts with a dash stays a value."""
        asked, kind = (parameters, given.name, context), given.kind
        if kind == "switch":
            return [given.flag] * self.parameterAsBoolean(*asked)
        if kind in ("field", "text"):
            values = [self.parameterAsString(*asked)]
        elif kind == "whole":
            values = [self.parameterAsInt(*asked)]
        elif kind in ("number", "percent"):
            values = [f"{self.parameterAsDouble(*asked) / (100 if kind == 'percent' else 1):.15g}"]
        elif kind == "point":
            values = _positions([self.parameterAsPoint(*asked, layers.LON_LAT)])
        else:
            values = self._copies(given, parameters, context, folder)
        return [f"{given.flag}={value}" if given.flag else str(value) for value in values]

    def _copies(self, given, parameters, context, folder):
        source = self.parameterAsSource(parameters, given.name, context)
        if source is None:
            raise QgsProcessingException(self.invalidSourceError(parameters, given.name))
        if next(iter(layers.features_of(source)), None) is None:
            raise QgsProcessingException(
                f"{source.sourceName()} has no features. Check its selection and its filter."
            )
        if given.kind == "positions":
            return _positions(layers.positions(source, context))
        is_selection = getattr(parameters[given.name], "selectedFeaturesOnly", False)
        (folder / given.name).mkdir()
        name = folder / given.name / layers.file_name(source, is_selection)
        if given.kind == "table":
            layers.write_table(source, f"{name}.csv")
            return [f"{name}.csv"]
        layers.write_layer(source, f"{name}.gpkg", context)
        return [f"{name}.gpkg"]


class _Log:
    """Passes on what the program says: progress, warnings and its error."""

    def __init__(self, feedback, time_limit):
        self.feedback, self.time_limit = feedback, time_limit
        self.error, self.has_written, self.state = "", False, ""

    def hear(self, line):
        kind, _, words = line.partition(": ")
        if kind == "progress":
            self._progress(words)
        elif kind == "warning":
            self.feedback.pushWarning(words)
        elif line.startswith("Compiling "):  # no reason for a failure that may follow
            self.feedback.pushInfo(line)
        elif line.startswith("Wrote "):
            self.has_written = True
        else:
            self.error = words if kind == "error" else line
            if kind != "error":
                self.feedback.pushInfo(line)

    def _progress(self, words):
        """The bar shows the time that has passed, or without a limit the gap that is closed."""
        seconds = re.match(r"Solving ([\d.]+) s", words)
        if seconds and self.time_limit:
            self.feedback.setProgress(min(99.0, 100 * float(seconds[1]) / self.time_limit))
        elif gap := re.search(r"gap ([\d.]+)%", words):
            self.feedback.setProgress(99.0 / (1 + float(gap[1])))
        state = re.sub(r" [\d.]+ s", "", words, count=1)
        if state != self.state:  # each text also becomes a line of the log
            self.state = state
            self.feedback.setProgressText(words)


def _setting():
    return QgsSettings().value(f"Processing/Configuration/{SETTING}", "", type=str)


def _is_set(parameters, name):
    value = parameters.get(name)
    return not (value is None or value == NULL or (isinstance(value, str) and value == ""))


def _positions(points):
    return [f"{point.x():.12g},{point.y():.12g}" for point in points]
