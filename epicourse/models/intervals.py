"""Mistakes that can be made with any estimate or interval, each under one name."""

POSITIONS = "positions in the grid are returned, not the values there."
HEIGHT = "the function's best value is returned, not its p."
FIXED_LEVEL = "95% is used at every level."
ONE_TAIL = "all that the level leaves out is put in one tail."
