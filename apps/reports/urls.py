from django.urls import include, path, register_converter
from django.urls.converters import StringConverter

from apps.reports.models import Language
from apps.reports.views import owning, verifying


class LanguageConverter(StringConverter):
    regex = "|".join(Language.values)


register_converter(LanguageConverter, "language")

opened = [
    path("", verifying.overview, name="verification"),
    path("declarations/<uuid:declared>/", verifying.declaration, name="declaration"),
    path("declarations/<uuid:declared>/review/", verifying.review, name="review"),
    path("reports/", verifying.report_list, name="opened-reports"),
    path("trail/", verifying.trail, name="trail"),
    path("calculations/<uuid:calculation>/", verifying.explanation, name="explanation"),
    path("files/<uuid:file>/", verifying.file, name="opened-file"),
]

app_name = "reports"
urlpatterns = [
    path("products/<uuid:pk>/reports/", owning.report_list, name="reports"),
    path("products/<uuid:pk>/reports/texts/<language:language>/", owning.texts, name="texts"),
    path("products/<uuid:pk>/reports/attach/", owning.attach, name="attach"),
    path("products/<uuid:pk>/reports/verifier/", owning.grant, name="grant"),
    path("reports/<uuid:pk>/", owning.download, name="download"),
    path("attachments/<uuid:pk>/", owning.attachment, name="attachment"),
    path("attachments/<uuid:pk>/remove/", owning.detach, name="detach"),
    path("grants/<uuid:pk>/revoke/", owning.revoke, name="revoke"),
    path("v/<str:token>/", verifying.link, name="link"),
    path("verifications/", verifying.held, name="verifications"),
    path("verifications/<uuid:pk>/", include(opened)),
]
