"""Removes one customer's personal data from the whole store.

`subject.py` works out whose data they are. `journal.py` finds them in messages and documents, with the help
of `texts.py`, and `records.py` in the handlers' tables. `plan.py` shows it, removes it, and notes the run.
"""
