from rest_framework.routers import SimpleRouter

from apps.imports.api import views

router = SimpleRouter(use_regex_path=False)
router.register("imports", views.Imports, "import")
router.register("exports", views.Exports, "export")

urlpatterns = router.urls
