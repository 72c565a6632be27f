"""Names that earlier releases had and only old programs use. `_moved` forwards their import paths here."""
