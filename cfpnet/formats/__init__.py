"""Files that people and other systems write."""
