"""Four eyes: one member of staff proposes a remedy, with a reason, and another approves it."""
