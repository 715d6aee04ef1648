"""Starts, watches and stops the processes of an installation. Nothing here imports Django."""
