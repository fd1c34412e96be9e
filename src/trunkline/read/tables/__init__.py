"""Tables, whether text files, workbooks or DataFrames."""
