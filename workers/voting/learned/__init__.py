"""The learned vote: candidates for each slot, the evidence for them, and the decision."""
