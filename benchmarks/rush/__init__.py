"""Every operator sends its day in the last second before a gate."""
