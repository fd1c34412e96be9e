"""Packs the QGIS plugin as QGIS installs it: python scripts/build_plugin.py FILE.zip"""

import re
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PACKAGE = "trunkline_qgis"  # not `trunkline`, which QGIS's Python may have as well


def build(target: Path) -> None:
    source = (ROOT / "src" / "trunkline" / "__init__.py").read_text("utf-8")
    (version,) = re.findall(r'^__version__ = "(.*)"', source, re.MULTILINE)
    files = [path for path in sorted((ROOT / "qgis_plugin").iterdir()) if path.is_file()]
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in [*files, ROOT / "LICENSE"]:
            text = path.read_text("utf-8").replace("version=VERSION", f"version={version}")
            archive.writestr(f"{PACKAGE}/{path.name}", text)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    build(Path(sys.argv[1]))
    print(f"Wrote {sys.argv[1]}")
