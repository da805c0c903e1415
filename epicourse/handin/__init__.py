"""Reading, repairing and running a student's notebook: shared by `check` and the grader."""

#: `execute` ends each test's code with this, so that `guard`, in the kernel, knows it for a test.
TEST_ENDING = "\n# end of the test\n"
#: The build puts this call into each test that has criteria.
MARKING_CALL = "checks.marking("
#: The kind of output by which `guard` tells `execute` that functions were found replaced.
REPLACED = "application/vnd.epicourse.replaced"
