"""Set-up for the whole suite."""

import gc


def pytest_collection_finish():
    """Spare the garbage collector from walking the libraries and the collected tests again and again."""
    gc.freeze()
    gc.set_threshold(200_000, 20, 20)  # as the command line sets it
