"""Help for a teacher who writes a rubric. Marking imports none of it."""
