"""What can be decided without a search: identities, signs of constants, and evident ranges."""
