"""The review page: people check the text against the scan, and their edits reach every download."""
