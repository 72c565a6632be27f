"""What keeps the bench from harm."""
