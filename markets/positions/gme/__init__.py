"""What GME publishes and notifies, in its own formats."""
