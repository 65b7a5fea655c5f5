"""The service's one source of truth: originals, states, results and edits, in a folder or a bucket."""
