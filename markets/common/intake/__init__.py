"""The one way in for documents: their arrival, their kinds, and their acknowledgements."""
