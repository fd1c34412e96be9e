"""What a plan builds, costs, earns and assumes: the tables of report and workbook."""
