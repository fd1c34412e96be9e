"""What a plan must keep to: the links' columns, the stations, the loads and the second tier."""
