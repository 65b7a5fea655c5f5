"""What follows the learned vote, where the language model is no judge: figures, columns, a PDF's text."""
