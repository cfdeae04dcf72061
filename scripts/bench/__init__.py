"""Measures c2m side by side with the tools that it stands beside."""
