"""`sweep`: one problem at several prices, revenues, coverages or budgets."""
