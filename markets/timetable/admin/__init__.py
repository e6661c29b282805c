from markets.timetable.admin import rulebooks, runs

__all__ = ["rulebooks", "runs"]
