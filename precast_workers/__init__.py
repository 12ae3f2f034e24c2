"""Schedules precast concrete plants, on a laptop or on a Celery cluster."""
