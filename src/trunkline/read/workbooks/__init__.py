"""Tables from the sheets of workbooks."""
