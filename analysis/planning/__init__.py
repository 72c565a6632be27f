"""What a campaign should give, before any of it is measured."""
