"""What each instrument can do, and a driver for each model."""
