"""From the readings of each word slot to the word that wins."""
