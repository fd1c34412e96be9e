"""From a link's cost to its prices: rates, a catalogue, digging and years."""
