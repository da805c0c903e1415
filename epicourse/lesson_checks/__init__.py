"""Ways of reading and judging an answer that only one lesson needs. None knows the right answer."""
