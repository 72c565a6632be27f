"""What theory and the literature say of a gas.

Read `clausius_mossotti`, `equation_of_state` and its `dew_point`, then `literature` and `molecular`.
"""
