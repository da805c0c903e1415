"""Hides a library that jsonschema spends seconds loading, for a format that no notebook uses."""

raise ImportError("hidden from the tests")
