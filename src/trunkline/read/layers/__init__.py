"""From a GIS file to one layer of it. A file is only data: nothing is fetched or followed."""
