"""Judges the built c2m on outside and generated programs."""
