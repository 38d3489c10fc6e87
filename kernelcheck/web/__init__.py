"""The page in the browser: `kernelcheck serve`.

    request → guard → routes → jobs → lanes ══ pipe ══ worker → tasks → the library

The server's own process never reads a formula or a saved result. That is done in worker processes, which
have limits on time and memory, and can be killed.
"""
