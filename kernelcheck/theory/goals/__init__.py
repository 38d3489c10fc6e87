"""What a condition, a claim or an order says, as statements to be proved. All of it is trusted."""
