"""Training the line detector."""
