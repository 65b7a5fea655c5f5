"""Pages of every kind as HTML that carries its own truth, and the browser that sets them.

To mend a kind of page, add it to `templates.py`, or add what it is made of to the modules beside that one.
Numbers in this package are the odds and ranges of what is drawn, and none of them acts on a user's page.
"""
