"""Making a course folder, opening it, and bringing it up to date."""
