"""From GME's files to figures, and back. No Django, clock or I/O."""
