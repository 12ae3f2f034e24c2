"""Jobs on Celery workers. Redis holds all that is true about a job; a message only says where to look."""
