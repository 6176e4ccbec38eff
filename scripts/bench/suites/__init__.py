"""One file of benchmark cases for each family of methods."""
