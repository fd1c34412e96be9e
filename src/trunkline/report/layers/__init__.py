"""Map layers: GeoDataFrames, GeoPackage and GeoJSON."""
