"""The three stages, and the two ways of running them: a local pool and Celery queues."""
