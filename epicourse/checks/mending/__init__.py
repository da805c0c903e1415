"""Small mechanical mends for an answer that does not run.

A mend is made from the student's own code and its error, and never from a model answer.
`search` tries the changed cells that the other modules propose, each for one kind of slip.
"""
