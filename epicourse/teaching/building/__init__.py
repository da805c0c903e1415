"""From a master to its release, its solutions and its tests in the gradebook."""
