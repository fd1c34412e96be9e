"""The sampling algorithms of Williamson and van Zuylen's paper."""
