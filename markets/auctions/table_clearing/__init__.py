"""An auction from tables to tables, with no database."""
