from django.contrib import admin
from django.contrib.auth.admin import GroupAdmin  # noqa: F401 (registers what is taken off below)
from django.contrib.auth.models import Group
from django.utils.translation import gettext_lazy as _

admin.site.site_header = admin.site.site_title = _("Congrua admin")
admin.site.index_title = _("Market operations")
admin.site.empty_value_display = "—"
admin.site.disable_action("delete_selected")
# The services decide what staff may do, so Django's groups would grant nothing.
admin.site.unregister(Group)
