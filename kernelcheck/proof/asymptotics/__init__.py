"""Series of an expression at an end of its domain, with remainders that hold on the whole tail."""
