"""Instances, calendars, plans and results, and the plain timetable that defines their numbers."""
