"""Running the plugins: on a file, on a record, on a specimen and on a sample."""
