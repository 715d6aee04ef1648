"""Measures a real installation: its speed, and what it keeps when its parts die."""
