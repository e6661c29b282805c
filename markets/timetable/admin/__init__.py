from markets.timetable.admin import moves, rulebooks, runs

__all__ = ["moves", "rulebooks", "runs"]
