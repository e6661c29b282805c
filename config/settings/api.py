"""The REST API and its schema."""

# Per operator. A desk that sends each of 500 units on its own needs one second.
CONGRUA_API_REQUESTS_PER_SECOND = 500

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["markets.registry.api.authentication.BearerAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "markets.common.api.schema.AutoSchema",
    "DEFAULT_METADATA_CLASS": None,
    "EXCEPTION_HANDLER": "markets.common.api.problems.handle_exception",
    "URL_FORMAT_OVERRIDE": None,
}

SPECTACULAR_SETTINGS = {
    "TITLE": "Congrua API",
    "VERSION": "1",
    "DESCRIPTION": (
        "Send a token as `Authorization: Bearer`. Power is in MW, and decimals are strings. "
        "A flow day is a calendar day in Italy, and its periods count from 1. "
        "Errors are RFC 9457 problem details with a stable `code`."
    ),
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    # Enums stay inline: named after their fields, each market's `state` would clash with the next.
    "POSTPROCESSING_HOOKS": ["drf_spectacular.hooks.postprocess_schema_enum_id_removal"],
}
