"""Optional evidence from drawing a candidate and comparing it with the scan."""
