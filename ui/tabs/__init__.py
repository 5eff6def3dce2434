"""A package for each tab, with a class `Tab` in its module `tab`."""
