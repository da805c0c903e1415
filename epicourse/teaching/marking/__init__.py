"""Marking by question: sheets that go out to markers, and the marks that come back."""
