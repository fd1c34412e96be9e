"""The search that plans for traffic between pairs, and proves its gap."""
