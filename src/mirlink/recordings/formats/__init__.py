"""One reader per file format. Each gives a `Table` and decides nothing about its columns."""
