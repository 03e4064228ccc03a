"""GeoPackages and shapefiles, which GDAL reads."""
