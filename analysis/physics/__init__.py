"""What theory and the literature say of a gas."""
