"""Who handed in together."""

from collections import defaultdict

from epicourse.teaching.course import Course, Lesson
from epicourse.teaching.intake import folder


def of(course: Course, lesson: Lesson) -> dict[str, list[str]]:
    """For each student whose latest hand-in was collected as a group's: all of its members."""
    members = defaultdict(list)
    for student in course.handed_in(lesson):
        receipt = folder.receipt(course.folder("submitted", student, lesson))
        if receipt.get("shared"):
            members[str(receipt.get("layout")), str(receipt.get("key"))].append(student)
    return {student: group for group in members.values() for student in group}
