from django.urls import path

from apps.analysis import views

app_name = "analysis"
urlpatterns = [
    path("products/<uuid:pk>/analysis/", views.analysis, name="analysis"),
    path("products/<uuid:pk>/analysis/scenarios/", views.scenarios, name="scenarios"),
    path("products/<uuid:pk>/analysis/compare/", views.compare, name="compare"),
    path("products/scenarios/<uuid:pk>/remove/", views.remove_scenario, name="remove-scenario"),
]
