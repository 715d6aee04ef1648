"""One reader for tables as people save them, whatever the file type."""
