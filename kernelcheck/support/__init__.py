"""Small tools that know no mathematics: errors, caches, time limits and worker processes."""
