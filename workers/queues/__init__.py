"""The pipeline on Celery's queues, and the sweeper that feeds them and makes up for what they lose."""
