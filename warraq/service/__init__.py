"""The streaming service: its ways in, its HTTP API, and the processes that run it."""
