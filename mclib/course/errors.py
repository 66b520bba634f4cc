"""The one kind of failure that the command line reports as a sentence, not a traceback."""


class CourseError(Exception):
    """A problem that the user can mend. The message names its cause in one line."""
