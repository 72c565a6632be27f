"""The fit of one sample. Read `fit`, then `equations`, `least_squares`, `widening` and `propagation`."""
