from django.urls import path

from apps.footprints.views import calculations, products

app_name = "footprints"
urlpatterns = [
    path("products/", products.product_list, name="products"),
    path("products/<uuid:pk>/", products.overview, name="overview"),
    path("products/<uuid:pk>/checks/", products.checks, name="checks"),
    path("products/<uuid:pk>/fresh/", products.await_fresh, name="await-fresh"),
    path("products/<uuid:pk>/history/", calculations.history, name="history"),
    path("calculations/<uuid:pk>/explanation/", calculations.explanation, name="explanation"),
    path("calculations/<uuid:pk>/study/", calculations.study_file, name="study"),
]
