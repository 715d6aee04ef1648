from rest_framework.routers import SimpleRouter

from apps.factors.api import views

router = SimpleRouter(use_regex_path=False)
router.register("factors", views.Factors, "factor")

urlpatterns = router.urls
