"""Tasks for a worker that need no library, so that it starts at once."""

import os
import time


def pid(progress):
    return os.getpid()


def sleep(progress):
    progress(str(os.getpid()))
    time.sleep(600)


def hoard(progress):
    return len(bytes(10**10))


def fail(progress):
    return 1 / 0
