"""Setting the program up from a checkout, and building the desktop bundle."""
