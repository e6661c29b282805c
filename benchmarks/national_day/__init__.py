"""A day of Italy's size, played through every market on the production stack."""
