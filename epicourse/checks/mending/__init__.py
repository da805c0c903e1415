"""Small mechanical mends for an answer that does not run.

A mend is made from the student's own code and its error, and never from a model answer.
`syntax`, `crashes` and `returns` propose changed cells, and `search` tries them.
"""
