"""Results as JSON, and back. `codec` follows the dataclasses; `shapes` gives them their published form."""
