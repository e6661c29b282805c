"""The base of the REST API. Each app builds its endpoints on `views`."""
