"""`sweep`: one problem at several prices."""
