"""The search that plans for sites with a source, and proves its gap."""
