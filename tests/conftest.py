"""The caches hold millions of objects, which the collector would look over too often at its usual pace."""

import gc

gc.set_threshold(200_000, 20, 100)
