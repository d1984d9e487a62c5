"""Declaring models, and loading them by name or from a file."""
