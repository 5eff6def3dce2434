"""Files that the program reads while it runs."""
