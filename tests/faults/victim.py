"""A command that says when its imports are done, so that a signal lands in its real work.

python victim.py WORD...
"""

import audit.api.store
from audit.cli.main import run

assert audit.api.store.load
print("ready", flush=True)
run()
