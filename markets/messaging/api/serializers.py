from rest_framework import serializers

from markets.common.api.fields import InstantField
from markets.common.api.paging import MAX_LIMIT
from markets.messaging.services import SUBJECT_LENGTH, TEXT_LENGTH


class NoticeSerializer(serializers.Serializer):
    id = serializers.IntegerField(source="notice.pk")
    kind = serializers.CharField(source="notice.kind")
    subject = serializers.CharField(source="wording.subject")
    body = serializers.CharField(source="wording.body")
    path = serializers.CharField(source="wording.path", help_text="Its page in the portal.")
    updated_at = InstantField(source="notice.updated_at")
    read_at = InstantField(source="notice.read_at", allow_null=True)


class ReadingSerializer(serializers.Serializer):
    ids = serializers.ListField(child=serializers.IntegerField(min_value=1), max_length=MAX_LIMIT)


class MarkedSerializer(serializers.Serializer):
    marked_count = serializers.IntegerField(help_text="Those that were unread until now.")


class AnnouncementSerializer(serializers.Serializer):
    subject = serializers.CharField(max_length=SUBJECT_LENGTH)
    text = serializers.CharField(max_length=TEXT_LENGTH)


class AnnouncedSerializer(serializers.Serializer):
    operator_count = serializers.IntegerField(help_text="Those that it was sent to.")
