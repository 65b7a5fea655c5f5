"""Search across all documents, from an index on the API's own disk."""
