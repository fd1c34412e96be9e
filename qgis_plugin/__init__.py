"""Trunkline as a Processing tool. QGIS brings its own Python, so this only runs the program.

The code keeps to Python 3.9, which is the oldest that a supported QGIS has.
"""


def classFactory(iface):
    from .provider import Plugin

    return Plugin()
