from guarantees.cover.admin import capacity, guarantees, terms

__all__ = ["capacity", "guarantees", "terms"]
