"""How far a plan of format 3 loads its links and stations, and uses up its limits."""
