from django.urls import path

from apps.imports import views

app_name = "imports"
urlpatterns = [
    path("imports/<uuid:pk>/", views.preview, name="preview"),
    path("import/<slug:kind>/", views.upload, name="upload"),
    path("import/<slug:kind>/<uuid:into>/", views.upload, name="upload-into"),
    path("export/<slug:kind>/", views.export, name="export"),
    path("export/<slug:kind>/<uuid:into>/", views.export, name="export-into"),
]
