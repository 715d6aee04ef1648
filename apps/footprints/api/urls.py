from rest_framework.routers import SimpleRouter

from apps.footprints.api import views

router = SimpleRouter(use_regex_path=False)
router.register("products", views.ProductFootprints, "product")
router.register("calculations", views.Calculations, "calculation")

urlpatterns = router.urls
