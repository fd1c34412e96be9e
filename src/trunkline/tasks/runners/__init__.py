"""Where the solves of a sweep or a batch run: in this process, or on Dask."""
