from rest_framework.routers import SimpleRouter

from apps.analysis.api import views

router = SimpleRouter(use_regex_path=False)
router.register("calculations", views.Analyses, "analysis")
router.register("scenarios", views.Scenarios, "scenario")

urlpatterns = router.urls
