"""Published ways of voting, to compare the learned vote with."""
