"""Nominations in ENTSO-E's scheduling documents, IEC 62325-451-2."""
