"""`sweep`: one problem at several prices, revenues or coverages."""
