"""What every stage shares: the page document, Arabic text, settings, errors and formats."""
