from markets.registry.admin import operators, units, users, zones

__all__ = ["operators", "units", "users", "zones"]
