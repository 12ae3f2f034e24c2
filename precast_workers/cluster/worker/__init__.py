"""What runs inside a Celery worker: slices in the pool processes, and maintenance in the main one."""
