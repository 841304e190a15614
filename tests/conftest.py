"""Set-up for the whole suite."""

import gc


def pytest_collection_finish():
    """Spare the garbage collector from walking the libraries and the collected tests again and again."""
    gc.freeze()
    gc.set_threshold(20_000, 20, 20)
