"""Finding a student's work in a damaged notebook, and putting it into the lesson's own cells."""
