"""The lessons' models and named mistakes, each stated once for all the hidden tests that use it.

They give answers away, so students do not get them. The build puts the source of each module into
the tests that import it. So a module may import the student half and its neighbours, and no more.
"""
