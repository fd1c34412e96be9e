"""Workbooks: the bill of quantities of a plan, and the figures of a sweep."""
