"""The database and the files made from it."""
